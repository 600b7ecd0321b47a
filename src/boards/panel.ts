// A board's LEDs, its switches and its level 7 button, each wired to a pin of a device.
import type { Device } from "../devices/device.ts";
import type { Port } from "../devices/port.ts";
import { NEVER } from "../machine/clock.ts";
import type { Emulator } from "../machine/emulator.ts";
import { notOneOf, type Path } from "./board-error.ts";
import type { Chip } from "./chip.ts";
import type { BoardDefinition, PinDefinition } from "./definition.ts";
import type { Led, Switch } from "./views.ts";

/** A press lasts until its level 7 interrupt is taken, and no longer than this. */
const PRESS_SECONDS = 0.05;

export interface Panel {
  readonly leds: readonly Led[];
  readonly switches: readonly Switch[];
  /** Presses and releases the level 7 button. */
  pressButton(): void;
}

class Pin {
  private readonly device: Device;
  private readonly port: Port;
  private readonly bit: number;
  private readonly activeLevel: number;

  constructor(chip: Chip, { device, pin, activeLow }: PinDefinition, path: Path) {
    this.device = chip.device(device, [...path, "device"]);
    const pins = new Map(this.device.ports.flatMap((port) => [...port.names].map(([name]) => [name, port])));
    const port = pins.get(pin);
    if (!port) throw notOneOf([...path, "pin"], "pin", pin, pins.keys());
    this.port = port;
    this.bit = port.names.get(pin) as number;
    this.activeLevel = activeLow ? 0 : 1;
  }

  /** The chip drives it to its active level. */
  get isDrivenActive(): boolean {
    return ((this.port.direction.value >> this.bit) & 1) === 1 && this.isActiveIn(this.port.levels);
  }

  /** The board does. */
  get isHeldActive(): boolean {
    return this.isActiveIn(this.port.input);
  }

  hold(isActive: boolean): void {
    this.device.drive(this.port, this.bit, isActive === (this.activeLevel === 1));
  }

  private isActiveIn(levels: number): boolean {
    return ((levels >> this.bit) & 1) === this.activeLevel;
  }
}

export function wirePanel(
  emulator: Emulator,
  chip: Chip,
  { leds = [], switches = [], button }: BoardDefinition,
): Panel {
  const { journal, hostInterrupts } = emulator;
  const press = button ? wireButton(emulator, new Pin(chip, button, ["button"])) : () => hostInterrupts.raise(7);
  return {
    leds: leds.map((led, index) => {
      const pin = new Pin(chip, led, ["leds", index]);
      return {
        name: led.name,
        get isOn() {
          return pin.isDrivenActive;
        },
      };
    }),
    switches: switches.map((definition, index) => {
      const pin = new Pin(chip, definition, ["switches", index]);
      pin.hold(false);
      return {
        name: definition.name,
        get isOn() {
          return pin.isHeldActive;
        },
        set: (isOn) => journal.input(() => pin.hold(isOn)),
      };
    }),
    pressButton: () => journal.input(press),
  };
}

function wireButton({ clock, cpu }: Emulator, pin: Pin): () => void {
  const release = clock.timer("button", () => pin.hold(false));
  pin.hold(false);
  // A pin that stayed low would interrupt again at each RTE.
  cpu.exceptionHooks.add(({ level }) => {
    if (level === 7 && release.due !== NEVER) release.set(clock.now);
    return undefined;
  });
  return () => {
    pin.hold(true);
    release.set(clock.now + PRESS_SECONDS * clock.frequency);
  };
}
