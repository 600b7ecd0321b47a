| A dot product on the EMAC.
|
|       coldfire run examples/dot-product.s --stats
|
| One instruction multiplies, adds and loads the next operand.

        .equ    LENGTH, 8

        .text
        .globl  main
main:   move.l  #0,%macsr               | signed integers, no saturation
        move.l  #0,%acc0
        lea     left,%a0
        lea     right,%a1
        move.l  (%a0)+,%d0
        .rept   LENGTH
        move.l  (%a1)+,%d1
        mac.l   %d0,%d1,(%a0)+,%d0,%acc0
        .endr
        movclr.l %acc0,%d0
        move.l  %d0,-(%sp)
        pea     format
        jsr     printf
        addq.l  #8,%sp
        moveq   #0,%d0
        rts

        .section .rodata
left:   .long   1, 2, 3, 4, 5, 6, 7, 8
right:  .long   8, -7, 6, -5, 4, -3, 2, 100
format: .asciz  "The dot product is %d.\n"
