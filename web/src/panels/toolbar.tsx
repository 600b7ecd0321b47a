import type { JSX } from "preact";
import iconUrl from "../../icon.svg";
import { COMMANDS, type Command, perform } from "../commands.ts";
import { isRunning, speed } from "../machine.ts";
import { isDark } from "../theme.ts";
import { Icon, IconButton } from "../ui/icons.tsx";
import { reportFailure } from "../ui/notices.tsx";
import { changeSettings } from "../work/work.ts";
import type { Speed } from "../worker/protocol.ts";
import { ExamplesMenu, FileMenu, share } from "./file-menu.tsx";
import { showHelp } from "./help.tsx";

const SPEEDS: [Speed, label: string][] = [
  ["full", "Full speed"],
  ["realtime", "Real time"],
  [1000, "1,000 steps/s"],
  [100, "100 steps/s"],
  [10, "10 steps/s"],
  [2, "2 steps/s"],
];

function CommandButton({ command, look }: { command: Command; look?: string }): JSX.Element {
  const { label, description, keys, icon, isEnabled } = command;
  // `aria-disabled` keeps the focus on a button while the step that it started is under way.
  return (
    <button
      type="button"
      class={look}
      title={`${description} (${keys[0]})`}
      aria-disabled={isEnabled?.() === false}
      onClick={() => perform(command)}
    >
      {icon && <Icon name={icon} />}
      <span>{label}</span>
    </button>
  );
}

export function Toolbar(): JSX.Element {
  const { run, step, over, out, back, runBack, reset } = COMMANDS;
  return (
    <header class="toolbar" data-panel tabIndex={-1}>
      <nav class="group" aria-label="Programs">
        <h1>
          <img src={iconUrl} alt="" width="22" height="22" />
          <span>ColdFire</span>
        </h1>
        <FileMenu />
        <ExamplesMenu />
      </nav>
      <nav class="group controls" aria-label="Run and debug">
        <CommandButton command={isRunning.value ? { ...run, label: "Pause", icon: "pause" } : run} look="primary run" />
        <CommandButton command={step} />
        <CommandButton command={over} />
        <CommandButton command={out} />
        <span class="divider" />
        <CommandButton command={back} />
        <CommandButton command={runBack} />
        <span class="divider" />
        <CommandButton command={reset} />
        <select
          aria-label="Speed"
          title="Speed"
          onChange={({ currentTarget }) => {
            speed.value = SPEEDS[currentTarget.selectedIndex][0];
          }}
        >
          {SPEEDS.map(([value, label]) => (
            <option key={value}>{label}</option>
          ))}
        </select>
      </nav>
      <div class="group extras">
        <button type="button" title="Make a link that holds this program" onClick={() => share().catch(reportFailure)}>
          <Icon name="link" />
          <span>Share</span>
        </button>
        <IconButton
          icon={isDark.value ? "sun" : "moon"}
          label={isDark.value ? "Light theme" : "Dark theme"}
          onClick={() => changeSettings({ theme: isDark.value ? "light" : "dark" })}
        />
        <IconButton icon="help" label="Help and settings" onClick={showHelp} />
      </div>
    </header>
  );
}
