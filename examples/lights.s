| A running light on four LEDs.
| A switch keeps its LED on, and the level 7 button turns the light round.
|
|       coldfire run examples/lights.s --board an5206
|
| The workbench shows the LEDs. It halts after a minute of the board's time.

        .equ    MBAR, 0x10000000
        .equ    ICR7, 0x1a              | the button's interrupt
        .equ    ICR9, 0x1c              | timer 1's
        .equ    IMR, 0x36
        .equ    TMR1, 0x100
        .equ    TRR1, 0x104
        .equ    TER1, 0x111
        .equ    PPDDR, 0x1c5
        .equ    PPDAT, 0x1c9            | bits 0-3: LEDs; bits 4-7: switches

        .text
        .globl  _start
_start: lea     MBAR,%a6
        move.b  #0x0f,%d0               | the LEDs' pins are outputs
        move.b  %d0,PPDDR(%a6)

        lea     step,%a0
        move.l  %a0,4*(24+1)            | the autovector of level 1
        move.b  #0x80+(1<<2),%d0
        move.b  %d0,ICR9(%a6)
        move.w  #15625-1,%d0            | 25 MHz / 16 / 25 / 15625 = 4 Hz
        move.w  %d0,TRR1(%a6)
        move.w  #(24<<8)+0x1d,%d0
        move.w  %d0,TMR1(%a6)

        lea     button,%a0
        move.l  %a0,4*(24+7)
        move.b  #0x80+(7<<2),%d0
        move.b  %d0,ICR7(%a6)

        move.w  #0x3ffe-(1<<7)-(1<<9),%d0
        move.w  %d0,IMR(%a6)

show:   moveq   #3,%d0
        and.l   place,%d0
        moveq   #0,%d1
        move.b  PPDAT(%a6),%d1
        lsr.l   #4,%d1                  | the switches
        bset    %d0,%d1                 | and the light
        move.b  %d1,PPDAT(%a6)
        stop    #0x2000                 | sleep until an interrupt
        tst.l   steps
        bgt     show
        halt

step:   move.l  %d0,-(%sp)              | a handler keeps every register
        moveq   #2,%d0
        move.b  %d0,TER1(%a6)           | writing a one clears the event
        move.l  way,%d0
        add.l   %d0,place
        subq.l  #1,steps
        move.l  (%sp)+,%d0
        rte

button: move.l  %d0,-(%sp)
        moveq   #0,%d0
        sub.l   way,%d0
        move.l  %d0,way
        move.l  (%sp)+,%d0
        rte

        .data
place:  .long   0                       | where the light is
way:    .long   1                       | which way it goes
steps:  .long   4*60                    | how many are left
