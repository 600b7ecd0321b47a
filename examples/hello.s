| Prints a greeting.
|
|       coldfire run examples/hello.s
|
| The assembler supplies `puts`, and the start-up code that calls `main`.

        .text
        .globl  main
main:   pea     greeting                | arguments go on the stack
        jsr     puts
        addq.l  #4,%sp                  | and the caller takes them off
        moveq   #0,%d0                  | the exit status
        rts

        .section .rodata
greeting:
        .asciz  "Hello, ColdFire!"
