| Timer and UART interrupts on the MCF5208.
| It counts five seconds, and echoes its input in capitals.
|
|   coldfire run examples/mcf5208evb-interrupts.s --board mcf5208evb --realtime
|
| The monitor has set the UART to 115200 baud.

        .equ    VECTORS, 0x40100000     | in RAM, at a multiple of 1 MiB
        .equ    INTC, 0xfc048000
        .equ    CIMR, 0x1d
        .equ    ICR, 0x40
        .equ    PIT0, 0xfc080000
        .equ    PIT0_SOURCE, 4
        .equ    PCSR, 0
        .equ    PMR, 2
        .equ    PCSR_RUN, (11<<8)+0x1b  | bus clock / 2048; OVW, PIE, RLD, EN
        .equ    PIF, 4
        .equ    UART0, 0xfc060000
        .equ    UART0_SOURCE, 26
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
_start: lea     PIT0,%a6
        lea     UART0,%a5
        lea     INTC,%a4
        move.l  #VECTORS,%d0
        movec   %d0,%vbr

        lea     timer,%a0
        move.l  %a0,VECTORS+4*(64+PIT0_SOURCE)
        move.b  #3,%d0                  | level 3
        move.b  %d0,ICR+PIT0_SOURCE(%a4)
        move.b  #PIT0_SOURCE,%d0        | unmask it
        move.b  %d0,CIMR(%a4)
        move.w  #PCSR_RUN,%d0
        move.w  %d0,PCSR(%a6)
        move.w  #40690-1,%d0            | 83.33 MHz / 2048 / 40690 = 1 Hz
        move.w  %d0,PMR(%a6)

        lea     serial,%a0
        move.l  %a0,VECTORS+4*(64+UART0_SOURCE)
        move.b  #3,%d0
        move.b  %d0,ICR+UART0_SOURCE(%a4)
        move.b  #UART0_SOURCE,%d0
        move.b  %d0,CIMR(%a4)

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
        move.w  #PCSR_RUN+PIF,%d0       | writing a one clears the flag
        move.w  %d0,PCSR(%a6)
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
