// What --pcap and --log-unmapped record of a board.
import { coreOf } from "../api/core.ts";
import { pcapHeader, pcapRecord } from "../boards/pcap.ts";
import { UnmappedLog } from "../boards/unmapped-log.ts";
import { InputError } from "../errors.ts";
import { printable } from "../formats/text.ts";
import type { Runner } from "./runner.ts";
import { StreamFile } from "./stream-file.ts";

/** Gives what to call when the run has ended. */
export function captureFrames({ machine }: Runner, path: string): () => void {
  const { ethernet } = coreOf(machine).board;
  if (!ethernet) throw new InputError(`--pcap: ${machine.board} has no Ethernet controller; mcf5208evb has one`);
  const file = new StreamFile(path);
  file.write(pcapHeader());
  ethernet.trafficHooks.add((frame, cycle) => file.write(pcapRecord(frame, cycle / machine.frequency)));
  return () => file.close();
}

/** Gives what to call when the run has ended. */
export function logUnmapped(runner: Runner): () => void {
  const { machine } = runner;
  const log = new UnmappedLog(coreOf(machine).emulator);
  const describe = (pc: number): string => {
    const line = machine.lineAt(pc);
    return printable([machine.symbolAt(pc), line && `(${line.file}:${line.line})`].filter(Boolean).join(" "));
  };
  return () => {
    const list = log.format(describe).trimEnd();
    runner.say(list ? `accesses that nothing answered:\n${list}` : "every access was answered");
  };
}
