| Reads a line and writes it back in capitals.
|
|       echo "Hello there" | coldfire run examples/echo.s

        .text
        .globl  main
main:   jsr     getchar
        tst.l   %d0
        jmi     2f                      | the input has ended
        move.l  %d0,%d1
        subi.l  #'a',%d1
        cmpi.l  #'z'-'a',%d1            | unsigned, so it tests both ends
        jhi     1f
        subi.l  #'a'-'A',%d0
1:      move.l  %d0,-(%sp)
        jsr     putchar
        move.l  (%sp)+,%d0
        cmpi.l  #'\n',%d0
        jne     main
2:      moveq   #0,%d0
        rts
