// The choice of board and part, and the things on the board that can be seen and touched.
import { computed } from "@preact/signals";
import type { JSX } from "preact";
import type { PartSummary } from "../../../src/index.ts";
import { catalog, liveStatus, status, tell } from "../machine.ts";
import { isBoardFile } from "../work/program.ts";
import { changeProgram, program } from "../work/work.ts";

const currentCpu = computed(() => status.value?.cpu);

function Choices(): JSX.Element {
  const { board, cpu = "", files } = program.value;
  const { boards, parts } = catalog.value;
  const boardNames = [...boards, ...files.filter(({ name }) => isBoardFile(name))].map(({ name }) => name);
  const groupOf = ({ core, isa }: PartSummary): string => `${core} core, ${isa}`;
  const groups = [...new Set(parts.map(groupOf))];
  return (
    <div class="choices">
      <select
        aria-label="Board"
        title={boards.find(({ name }) => name === board)?.description}
        value={board}
        onChange={({ currentTarget }) => changeProgram({ board: currentTarget.value })}
      >
        {[...new Set([...boardNames, board])].map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      <select
        aria-label="Part"
        title="The processor"
        value={cpu}
        onChange={({ currentTarget }) => changeProgram({ cpu: currentTarget.value || undefined })}
      >
        <option value="">{cpu || !currentCpu.value ? "Default part" : `MCF${currentCpu.value} (default)`}</option>
        {groups.map((group) => (
          <optgroup key={group} label={group}>
            {parts
              .filter((part) => groupOf(part) === group)
              .map(({ name }) => (
                <option key={name} value={name}>
                  MCF{name}
                </option>
              ))}
          </optgroup>
        ))}
      </select>
    </div>
  );
}

/** The highest pin is on the left, as its bit is in a number. */
function leftToRight<T>(pins: readonly T[]): [number, T][] {
  return [...pins.entries()].reverse();
}

function Names({ pins }: { pins: readonly { name: string }[] }): JSX.Element {
  const ends = new Set([pins[pins.length - 1].name, pins[0].name]);
  return <small class="muted">{[...ends].join("…")}</small>;
}

export function Board(): JSX.Element {
  const { leds = [], switches = [] } = liveStatus.value ?? {};
  return (
    <section class="panel board" aria-label="Board and pins" data-panel tabIndex={-1}>
      <header>
        <h2>Board</h2>
      </header>
      <div class="body">
        <Choices />
        {leds.length > 0 && (
          <div class="pins">
            <span>LEDs</span>
            {leftToRight(leds).map(([index, { name, isOn }]) => (
              <span
                key={index}
                class={isOn ? "led on" : "led"}
                role="img"
                aria-label={`${name} is ${isOn ? "on" : "off"}`}
                title={name}
              />
            ))}
            <Names pins={leds} />
          </div>
        )}
        {switches.length > 0 && (
          <div class="pins">
            <span>Switches</span>
            {leftToRight(switches).map(([index, { name, isOn }]) => (
              <button
                key={index}
                type="button"
                role="switch"
                aria-checked={isOn}
                aria-label={name}
                title={name}
                onClick={() => tell("setSwitch", index, !isOn)}
              />
            ))}
            <Names pins={switches} />
          </div>
        )}
        <button
          type="button"
          class="outlined"
          title="The status register cannot mask this interrupt"
          disabled={!status.value}
          onClick={() => tell("pressButton")}
        >
          Level 7 interrupt
        </button>
        {status.value && leds.length === 0 && <p class="muted">Other boards have LEDs and switches.</p>}
      </div>
    </section>
  );
}
