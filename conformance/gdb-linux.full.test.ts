// GNU GDB debugs the Linux kernel, across its timer's interrupts.
import { join } from "node:path";
import { expect, test } from "vitest";
import { converse, startServer } from "./gdb-support.ts";
import { buildGuests, GUESTS, needPackages } from "./support.ts";

test.each(["mcf5208evb", "an5206"])("on %s", async (board) => {
  needPackages("gdb-multiarch");
  buildGuests("linux", board);
  const file = join(GUESTS, "linux", `${board}.elf`);
  const server = await startServer(file, "--board", board, "--until", "Run /Xnit");
  const answers = await converse(server, file, [
    ["break start_kernel"],
    ["continue", /Breakpoint 1, .*start_kernel/],
    ["stepi", "start_kernel"],
    ["tbreak *do_timer"],
    ["continue", "do_timer"],
    // The kernel has neither DWARF nor frame pointers, so GDB itself gets no further than this.
    ["backtrace 2", /#1 .* in (tick_periodic|legacy_timer_tick)/],
    ["monitor backtrace", /in do_IRQ[\s\S]*<.*interrupt.*>\n[\s\S]* in start_kernel/],
    ["watch *(int *)&jiffies", "Hardware watchpoint"],
    ["continue", /Old value = -?\d+\nNew value = -?\d+/],
    ["delete"],
    ["break free_initmem"],
    ["continue", /Breakpoint 4, .*free_initmem/],
    ["monitor backtrace", /#1 .* in kernel_init/],
    ["set $then = *(int *)&jiffies"],
    ["monitor cycles"],
    ["watch *(int *)&jiffies"],
    ["reverse-continue", /Old value = -?\d+\nNew value = -?\d+\n.*do_timer/],
    ["print $then - *(int *)&jiffies", "= 1\n"],
    ["reverse-continue"],
    ["reverse-stepi"],
    ["print $then - *(int *)&jiffies", "= 2\n"],
    ["delete 5"],
    ["continue", /Breakpoint 4, .*free_initmem/],
    ["monitor cycles"],
    // The kernel names this path just before it starts it.
    ["set var *(*(char **)&ramdisk_execute_command + 1) = 'X'"],
    ["continue", "exited normally"],
  ]);
  const [before, after] = answers.filter((text) => text.includes(" cycles, "));
  expect(after).toBe(before);
  const { status, stdout } = await server.ended;
  expect([status, stdout.match(/Linux version/g)?.length]).toEqual([0, 1]);
});
