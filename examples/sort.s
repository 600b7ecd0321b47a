| Sorts an array by insertion and prints it.
|
|       coldfire run examples/sort.s

        .text
        .globl  main
main:   lea     numbers+4,%a0           | what lies below a0 is sorted
insert: movea.l %a0,%a1
        move.l  (%a0)+,%d0              | the next number
1:      move.l  -4(%a1),%d1
        cmp.l   %d0,%d1
        jle     2f
        move.l  %d1,(%a1)               | a larger one moves up
        subq.l  #4,%a1
        cmpa.l  #numbers,%a1
        jne     1b
2:      move.l  %d0,(%a1)
        cmpa.l  #numbersEnd,%a0
        jne     insert

        move.l  %a2,-(%sp)
        lea     numbers,%a2
print:  move.l  (%a2)+,-(%sp)
        pea     format
        jsr     printf
        addq.l  #8,%sp
        cmpa.l  #numbersEnd,%a2
        jne     print
        movea.l (%sp)+,%a2
        moveq   #0,%d0
        rts

        .data
numbers:
        .long   31, -4, 159, 26, -53, 5, 89
numbersEnd:
format: .asciz  "%4d\n"
