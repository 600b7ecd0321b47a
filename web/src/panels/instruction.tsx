// What an instruction does, and how its bits say so.
import type { JSX } from "preact";
import type { InstructionHelp as Help } from "../../../src/index.ts";
import { hexDigits } from "../format.ts";
import { ask } from "../machine.ts";
import { pointedAddress } from "../view.ts";
import { useAnswer } from "./hooks.ts";

export function InstructionHelp({ help: { mnemonic, summary, forms } }: { help: Help }): JSX.Element {
  return (
    <div class="instruction-help">
      <p>
        <b class="code-mnemonic">{mnemonic}</b> {summary}
      </p>
      <table>
        <thead>
          <tr>
            <th>Form</th>
            <th title="* follows the result, - is unchanged, 0 is cleared">XNZVC</th>
            <th>Cycles (reads/writes)</th>
          </tr>
        </thead>
        {forms.map(({ syntax, modes, flags, cycles, parts, privileged }) => (
          <tbody key={syntax + modes + parts}>
            <tr>
              <td>{syntax}</td>
              <td>{flags}</td>
              <td>{cycles.join("; ")}</td>
            </tr>
            <tr>
              <td colSpan={3} class="muted">
                {[
                  ...modes.map((list) => `<ea>: ${list.join(" ")}`),
                  parts !== "all" && `needs ${parts}`,
                  privileged && "supervisor only",
                ]
                  .filter(Boolean)
                  .join("\n")}
              </td>
            </tr>
          </tbody>
        ))}
      </table>
    </div>
  );
}

export function Encoding(): JSX.Element {
  const answer = useAnswer(() =>
    pointedAddress.value === undefined ? undefined : ask("explain", pointedAddress.value),
  );
  if (!answer.value) return <p class="empty">Put the cursor on an instruction to see its bits.</p>;
  const { address, text, bytes, fields, help } = answer.value;
  const colour = (operand: number | undefined): string => `field-${operand === undefined ? "opcode" : operand % 2}`;
  return (
    <div class="body encoding">
      <p class="subject">
        <b>{text}</b>
        <span class="muted">
          {bytes} at {hexDigits(address)}
        </span>
      </p>
      <p class="bits">
        {fields.map(({ bits, name, operand }, index) => (
          <span key={index} class={colour(operand)} title={name}>
            {bits}
          </span>
        ))}
      </p>
      <table aria-label="Fields">
        <tbody>
          {fields.map(({ bits, name, meaning, operand }, index) => (
            <tr key={index}>
              <td class={colour(operand)}>
                {bits.length > 8 ? `0x${hexDigits(Number.parseInt(bits, 2), Math.ceil(bits.length / 4))}` : bits}
              </td>
              <th scope="row">{name}</th>
              <td>{meaning}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {help && <InstructionHelp help={help} />}
    </div>
  );
}
