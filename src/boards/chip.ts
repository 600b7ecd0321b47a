// A board's devices, and what joins them: the interrupt lines and the reset line.
import { Sr } from "../cpu/status.ts";
import type { Device, ResetCause, Wiring } from "../devices/device.ts";
import { DEVICE_TYPES } from "../devices/device-types.ts";
import { InterruptController } from "../devices/interrupt-controller.ts";
import { Uart } from "../devices/uart.ts";
import type { Emulator } from "../machine/emulator.ts";
import { HookList } from "../memory/hook-list.ts";
import { at, BoardError, notOneOf, type Path } from "./board-error.ts";
import type { BoardDefinition, DeviceDefinition } from "./definition.ts";
import type { Layout } from "./layout.ts";
import type { DeviceView } from "./views.ts";

export class Chip {
  /** In the order of their definitions. */
  readonly devices: Device[];
  readonly resetHooks = new HookList<(cause: ResetCause) => void>();
  private readonly definitions: DeviceDefinition[];
  private readonly controller: InterruptController | undefined;
  private resetCause: ResetCause | undefined;

  constructor(
    private readonly emulator: Emulator,
    layout: Layout,
    { devices = [], busDivider = 1 }: BoardDefinition,
  ) {
    this.definitions = devices;
    this.devices = devices.map((definition, index) => {
      const path = ["devices", index];
      const device = this.create(definition, busDivider, path);
      at([...path, "name"], () => emulator.space.addWindow(device));
      layout.place(device, definition, path);
      return emulator.attach(`device ${device.name}`, device);
    });
    const controllers = this.devices.filter((device) => device instanceof InterruptController);
    this.checkOnlyOne("interrupt controller", (index) => this.devices[index] instanceof InterruptController);
    this.checkOnlyOne("console", (index) => devices[index].console === true);
    [this.controller] = controllers;
    if (this.controller) emulator.cpu.interruptSources.add(this.controller);
    for (const index of devices.keys()) this.connect(index);
    for (const device of this.devices) device.reset();
    // Components are reset in order, so this one comes when all have seen the cause.
    emulator.attach("reset line", { save: () => null, restore: () => {}, reset: () => this.endReset() });
  }

  device(name: string, path: Path): Device {
    const device = this.devices.find((candidate) => candidate.name === name);
    if (device) return device;
    throw notOneOf(
      path,
      "device",
      name,
      this.devices.map((known) => known.name),
    );
  }

  /** Whether a request from the device would get past the interrupt controller and the processor's present mask. */
  couldInterrupt(device: Device): boolean {
    const { controller } = this;
    const source = this.definitions[this.devices.indexOf(device)].interrupt;
    if (!controller || source === undefined) return false;
    const level = controller.levelOf(source);
    // No mask holds level 7 back, but it takes an edge.
    return level === 7 ? controller.level < 7 : level > (this.emulator.cpu.sr & Sr.InterruptMask) >> 8;
  }

  views(): DeviceView[] {
    return this.devices.map(({ name, base, registers }, index) => ({
      name,
      type: this.definitions[index].type,
      base,
      registers: registers
        .map(({ name, offset, size, read }) => ({ name, address: (base ?? 0) + offset, size, value: read() >>> 0 }))
        .sort((a, b) => a.address - b.address),
    }));
  }

  private create(definition: DeviceDefinition, busDivider: number, path: Path): Device {
    const { name, type, interrupt, waitStates = 0, console: isConsole = false } = definition;
    if (!Object.hasOwn(DEVICE_TYPES, type)) {
      throw notOneOf([...path, "type"], "device type", type, Object.keys(DEVICE_TYPES));
    }
    if (this.definitions.find((other) => other.name === name) !== definition) {
      throw new BoardError([...path, "name"], `two devices are named '${name}'`);
    }
    const wiring: Wiring = {
      ...{ emulator: this.emulator, name, busDivider, waitStates, isConsole },
      request: (line, isActive) => {
        if (interrupt !== undefined) this.controller?.setRequest(interrupt + line, isActive);
      },
      resetChip: (cause) => {
        this.resetCause = cause;
        this.emulator.reset();
      },
      resetCause: () => this.resetCause,
    };
    const device = DEVICE_TYPES[type].create(wiring);
    if (isConsole && !(device instanceof Uart)) {
      throw new BoardError([...path, "console"], "only a UART can be the console");
    }
    return device;
  }

  private checkOnlyOne(what: string, isOne: (index: number) => boolean): void {
    const [first, second] = [...this.devices.keys()].filter(isOne);
    if (second === undefined) return;
    throw new BoardError(["devices", second], `a board has one ${what}, and '${this.devices[first].name}' is that`);
  }

  private connect(index: number): void {
    const { interrupt, type } = this.definitions[index];
    if (interrupt === undefined) return;
    const { controller } = this;
    const { requestLines } = DEVICE_TYPES[type];
    const refuse = (cause: string): BoardError => new BoardError(["devices", index, "interrupt"], cause);
    if (requestLines === 0) throw refuse(`a device of type ${type} raises no interrupt`);
    if (!controller) throw refuse("the board has no interrupt controller; add an mcf5206-sim or an mcf5208-intc");
    const [first, last] = controller.sourceRange;
    for (let source = interrupt; source < interrupt + requestLines; source++) {
      const rival = controller.sources.get(source);
      if (rival) throw refuse(`source ${source} belongs to '${rival.name}' already`);
      if (source < first || source > last) {
        throw refuse(`'${controller.name}' has no source ${source} for a device; it has ${first} to ${last}`);
      }
      controller.sources.set(source, this.devices[index]);
    }
  }

  private endReset(): void {
    const cause = this.resetCause;
    this.resetCause = undefined;
    if (!cause) return;
    this.emulator.journal.output(() => {
      for (const hook of this.resetHooks.items) hook(cause);
    });
  }
}
