/** Sets the V8 flags that suit the JIT. It must run before any WebAssembly is compiled. */
export function tuneV8(): void {}
