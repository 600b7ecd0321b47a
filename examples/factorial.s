| Factorials, by a recursive function with a stack frame.
|
|       coldfire run examples/factorial.s

        .text
        .globl  main
main:   move.l  %d2,-(%sp)              | the caller owns d2-d7 and a2-a6
        moveq   #1,%d2
1:      move.l  %d2,-(%sp)
        jbsr    factorial
        move.l  %d0,(%sp)               | printf's arguments, last first
        move.l  %d2,-(%sp)
        pea     format
        jsr     printf
        lea     12(%sp),%sp
        addq.l  #1,%d2
        cmpi.l  #12,%d2                 | 13! needs more than 32 bits
        jle     1b
        move.l  (%sp)+,%d2
        moveq   #0,%d0
        rts

| unsigned factorial(unsigned n)
factorial:
        link.w  %fp,#0                  | now n is at 8(%fp)
        move.l  8(%fp),%d0
        subq.l  #1,%d0
        jhi     1f
        moveq   #1,%d0
        jra     2f
1:      move.l  %d0,-(%sp)
        jbsr    factorial
        mulu.l  8(%fp),%d0
2:      unlk    %fp                     | this drops the argument too
        rts

        .section .rodata
format: .asciz  "%2d! = %9u\n"
