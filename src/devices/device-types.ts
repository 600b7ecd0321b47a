// The devices that a board file can name.
import type { Device, Wiring } from "./device.ts";
import { FEC_REQUEST_LINES, Fec } from "./fec.ts";
import { Mcf5206ParallelPort } from "./mcf5206-parallel-port.ts";
import { Mcf5206Sim } from "./mcf5206-sim.ts";
import { Mcf5206Watchdog } from "./mcf5206-watchdog.ts";
import { Mcf5208EdgePort } from "./mcf5208-edge-port.ts";
import { Mcf5208Gpio } from "./mcf5208-gpio.ts";
import { Mcf5208Intc } from "./mcf5208-intc.ts";
import { Mcf5208Reset } from "./mcf5208-reset.ts";
import { Mcf5208Watchdog } from "./mcf5208-watchdog.ts";
import { Pit } from "./pit.ts";
import { ReferenceTimer } from "./reference-timer.ts";
import * as setup from "./setup-registers.ts";
import { Uart } from "./uart.ts";

export interface DeviceType {
  create(wiring: Wiring): Device;
  /** How many interrupt sources in a row it takes. */
  requestLines: number;
}

const type = (create: DeviceType["create"], requestLines = 0): DeviceType => ({ create, requestLines });
const inert = (module: setup.SetupModule): DeviceType => type((wiring) => new setup.SetupRegisters(wiring, module));

export const DEVICE_TYPES: Readonly<Record<string, DeviceType>> = {
  "mcf5206-sim": type((wiring) => new Mcf5206Sim(wiring)),
  "mcf5206-watchdog": type((wiring) => new Mcf5206Watchdog(wiring), 1),
  "mcf5206-timer": type((wiring) => new ReferenceTimer(wiring, 2), 1),
  "mcf5206-uart": type((wiring) => new Uart(wiring, true), 1),
  "mcf5206-parallel-port": type((wiring) => new Mcf5206ParallelPort(wiring)),
  "mcf5206-dram": inert(setup.MCF5206_DRAM),
  "mcf5206-chip-selects": inert(setup.MCF5206_CHIP_SELECTS),
  "mcf5208-intc": type((wiring) => new Mcf5208Intc(wiring)),
  "mcf5208-uart": type((wiring) => new Uart(wiring, false), 1),
  "mcf5208-pit": type((wiring) => new Pit(wiring), 1),
  "mcf5208-dma-timer": type((wiring) => new ReferenceTimer(wiring, 4), 1),
  "mcf5208-edge-port": type((wiring) => new Mcf5208EdgePort(wiring), 3),
  "mcf5208-gpio": type((wiring) => new Mcf5208Gpio(wiring)),
  "mcf5208-reset": type((wiring) => new Mcf5208Reset(wiring)),
  "mcf5208-watchdog": type((wiring) => new Mcf5208Watchdog(wiring)),
  "mcf5208-fec": type((wiring) => new Fec(wiring), FEC_REQUEST_LINES),
  "mcf5208-sdram": inert(setup.MCF5208_SDRAM),
  "mcf5208-flexbus": inert(setup.MCF5208_FLEXBUS),
  "mcf5208-crossbar": inert(setup.MCF5208_CROSSBAR),
  "mcf5208-access-control": inert(setup.MCF5208_ACCESS_CONTROL),
  "mcf5208-system-control": inert(setup.MCF5208_SYSTEM_CONTROL),
  "mcf5208-pll": inert(setup.MCF5208_PLL),
};
