* Sieves the primes below 100, in classic Motorola syntax.
*
*       coldfire run examples/primes.asm

LIMIT   equ     100

        org     $1000
start   lea     crossed,a0
        moveq   #2,d2           the candidate
.test   tst.b   (a0,d2.l)
        bne     .next           it is a multiple of an earlier prime
        move.l  d2,-(sp)
        pea     format
        jsr     printf          keeps every register but d0
        addq.l  #8,sp
        move.l  d2,d1
        mulu.w  d1,d1           smaller multiples are crossed out already
        bra     .check
.cross  move.b  d2,(a0,d1.l)
        add.l   d2,d1
.check  cmpi.l  #LIMIT,d1
        blo     .cross
.next   addq.l  #1,d2
        cmpi.l  #LIMIT,d2
        blo     .test
        rts                     a return from the entry point ends the run

format  dc.b    '%d',10,0
crossed ds.b    LIMIT
        end     start
