// Writing the interpreter's handlers takes longer than most programs run, so the package has them ready-made. These
// give the text of a module to put in the place of the writer.
import type { HandlerModule } from "../src/interpreter/handler-writer.ts";

export const HANDLER_WRITER = /[/\\]src[/\\]interpreter[/\\]handler-writer\.ts$/;

function moduleOf(bytes: string, names: string[]): string {
  return `export const writeHandlers = () => ({ bytes: ${bytes}, names: "${names.join(" ")}".split(" ") });`;
}

export function embeddedHandlers({ bytes, names }: HandlerModule): string {
  const decoder = `function decode(text) {
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return bytes;
  }`;
  return decoder + moduleOf(`decode(atob("${Buffer.from(bytes).toString("base64")}"))`, names);
}

/** For Node, with the bytes in a file beside the bundle. */
export function handlersInFile({ names }: HandlerModule, file: string): string {
  const imports = 'import { readFileSync } from "node:fs";';
  return imports + moduleOf(`readFileSync(new URL("${file}", import.meta.url))`, names);
}
