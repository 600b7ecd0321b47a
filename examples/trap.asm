* A vector table, and a handler for division by zero.
*
*       coldfire run examples/trap.asm

        org     0
        dc.l    $8000           vector 0: the first stack pointer
        dc.l    reset           vector 1: the first PC
        org     5*4
        dc.l    onZero          vector 5: divide by zero

        org     $400
reset   moveq   #42,d0
        moveq   #0,d1
        divu.w  d1,d0
        pea     goesOn
        jsr     puts
        halt

* The frame is a word of format and vector, the SR, and the faulting PC.
onZero  move.l  4(sp),-(sp)
        pea     caught
        jsr     printf
        addq.l  #8,sp
        addq.l  #2,4(sp)        return to the instruction after the divide
        rte

caught  dc.b    'Division by zero at $%04x.',10,0
goesOn  dc.b    'The program goes on.',0
