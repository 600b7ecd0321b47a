// Connects a user's device to the bus, the clock, the interrupt inputs and snapshots.
import { Vector } from "../cpu/exceptions.ts";
import { InputError } from "../errors.ts";
import type { Emulator } from "../machine/emulator.ts";
import { checkCount, checkInteger, checkValue } from "./checks.ts";
import type { Device, DevicePort } from "./types.ts";

interface DeviceState {
  level: number;
  vector: number;
  /** A snapshot file takes whatever is under this name as it is. */
  user: unknown;
}

export function checkInterrupt(level: number, vector: number | undefined, lowestLevel: number): number {
  checkInteger(level, "an interrupt's level", lowestLevel, 7);
  return checkInteger(vector ?? Vector.SpuriousInterrupt + level, "a vector", 0, 255);
}

export function connectDevice(emulator: Emulator, device: Device): DevicePort {
  const { cpu, space, clock, journal } = emulator;
  const { name, size } = device;
  if (typeof name !== "string" || name === "") throw new InputError("a device needs a name");
  if (!device.save !== !device.restore)
    throw new InputError(`the device '${name}' needs both save and restore, or neither`);
  // A device whose state is in the snapshots goes back in time with the rest. Any other must see each access once.
  const guard = <A extends unknown[], R>(callback: (...args: A) => R): ((...args: A) => R) =>
    device.save ? callback : journal.guard(callback);

  space.addWindow({
    name,
    base: checkValue(device.base, "the base"),
    size,
    read: guard((offset, width) => device.read?.(offset, width) ?? 0),
    write: guard((offset, width, value) => void device.write?.(offset, value, width)),
    peek: (offset, width) => device.peek?.(offset, width),
  });

  let vector = 0;
  const request = { level: 0, acknowledge: () => vector };
  const setRequest = (level: number, newVector: number): void => {
    [request.level, vector] = [level, newVector];
    cpu.interruptsChanged();
  };
  cpu.interruptSources.add(request);

  let firingAt: number | undefined;
  const onTimer = guard(() => void device.onTimer?.());
  const timer = clock.timer(`device ${name}`, (due) => {
    firingAt = due;
    try {
      onTimer();
    } finally {
      firingAt = undefined;
    }
  });

  const onReset = guard(() => void device.reset?.());
  emulator.attach(`device ${name}`, {
    save: (): DeviceState => ({ level: request.level, vector, user: device.save?.() ?? null }),
    restore(saved: DeviceState): void {
      device.restore?.(saved.user);
      setRequest(saved.level, saved.vector);
    },
    reset(): void {
      timer.cancel();
      setRequest(0, 0);
      onReset();
    },
  });

  return {
    setInterrupt(level, given) {
      const checked = checkInterrupt(level, given, 0);
      journal.change(() => setRequest(level, checked));
    },
    setTimer(cycles) {
      const due = (firingAt ?? clock.now) + Math.max(1, checkCount(cycles, "a timer's cycles"));
      journal.change(() => timer.set(due));
    },
  };
}
