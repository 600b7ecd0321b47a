| Timer and UART interrupts on the MCF5206.
| It counts five seconds, and echoes its input in capitals.
|
|       coldfire run examples/an5206-interrupts.s --board an5206 --realtime
|
| The monitor has put the devices at 0x10000000 and the vectors at 0, and has
| set the UART to 19200 baud.

        .equ    MBAR, 0x10000000
        .equ    ICR9, 0x1c              | timer 1's interrupt
        .equ    ICR12, 0x1f             | UART 1's
        .equ    IMR, 0x36
        .equ    TMR1, 0x100
        .equ    TRR1, 0x104
        .equ    TER1, 0x111
        .equ    UART1, 0x140
        .equ    UIVR, 0x30
        .equ    USR, 0x04               | UART registers
        .equ    URB, 0x0c
        .equ    UTB, 0x0c
        .equ    UIMR, 0x14
        .equ    RXRDY, 0                | bits of USR
        .equ    TXRDY, 2
        .equ    ON_TRANSMIT, 1          | values for UIMR
        .equ    ON_RECEIVE, 2
        .equ    SECONDS, 5

        .text
        .globl  _start
_start: lea     MBAR,%a6
        lea     UART1(%a6),%a5

        lea     timer,%a0
        move.l  %a0,4*(24+3)            | a timer takes its level's autovector
        move.b  #0x80+(3<<2)+1,%d0      | level 3, priority 1
        move.b  %d0,ICR9(%a6)
        move.w  #15625-1,%d0            | 25 MHz / 16 / 100 / 15625 = 1 Hz
        move.w  %d0,TRR1(%a6)
        move.w  #(99<<8)+0x1d,%d0       | clock / 16, restart, interrupt, enable
        move.w  %d0,TMR1(%a6)

        lea     serial,%a0
        move.l  %a0,4*64
        move.b  #64,%d0                 | a UART can name its own vector
        move.b  %d0,UIVR(%a5)
        move.b  #3<<2,%d0               | level 3, priority 0
        move.b  %d0,ICR12(%a6)

        move.w  #0x3ffe-(1<<9)-(1<<12),%d0
        move.w  %d0,IMR(%a6)

        lea     banner,%a0
        bsr     print
wait:   stop    #0x2000                 | sleep until an interrupt
        moveq   #SECONDS,%d0
        cmp.l   seconds,%d0
        bgt     wait

drain:  move.l  head,%d0                | let the last line go out
        cmp.l   tail,%d0
        bne     drain
        halt

| Once a second.
timer:  lea     -16(%sp),%sp
        movem.l %d0-%d1/%a0-%a1,(%sp)
        move.b  #2,%d0                  | writing a one clears the event
        move.b  %d0,TER1(%a6)
        lea     tick,%a0
        bsr     print
        addq.l  #1,seconds
        moveq   #'0',%d0
        add.l   seconds,%d0
        bsr     put
        lea     newline,%a0
        bsr     print
        bra     leave

| A character has come in, or the transmitter has room. Both handlers have one
| level, so neither interrupts the other.
serial: lea     -16(%sp),%sp
        movem.l %d0-%d1/%a0-%a1,(%sp)
        btst    #RXRDY,USR(%a5)
        beq     send
        moveq   #0,%d0
        move.b  URB(%a5),%d0
        cmp.l   #'a',%d0
        bcs     echo
        cmp.l   #'z',%d0
        bhi     echo
        sub.l   #'a'-'A',%d0
echo:   bsr     put

send:   btst    #TXRDY,USR(%a5)
        beq     leave
        move.l  tail,%d1
        cmp.l   head,%d1
        beq     idle
        lea     queue,%a1
        move.b  0(%a1,%d1.l),%d0
        move.b  %d0,UTB(%a5)
        addq.l  #1,%d1
        move.b  %d1,tail+3
        bra     leave
idle:   move.b  #ON_RECEIVE,%d0         | nothing to send: stop asking
        move.b  %d0,UIMR(%a5)

leave:  movem.l (%sp),%d0-%d1/%a0-%a1
        lea     16(%sp),%sp
        rte

| Queues the string at A0.
print:  move.b  (%a0)+,%d0
        beq     1f
        bsr     put
        bra     print
1:      rts

| Queues the byte in D0. It changes D0, D1 and A1.
put:    move.l  head,%d1
        lea     queue,%a1
        move.b  %d0,0(%a1,%d1.l)
        addq.l  #1,%d1
        move.b  %d1,head+3              | the low byte, so it wraps at 256
        move.b  #ON_RECEIVE+ON_TRANSMIT,%d0
        move.b  %d0,UIMR(%a5)
        rts

        .section .rodata
banner: .asciz  "Type something.\r\n"
tick:   .asciz  "tick "
newline:
        .asciz  "\r\n"

        .data
seconds:
        .long   0
head:   .long   0                       | where the next byte goes in
tail:   .long   0                       | and where the next comes out
queue:  .space  256
