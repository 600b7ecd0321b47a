/** Moves the focus through `items` by `step`, round the ends, and gives the one that has it now. */
export function moveFocus(items: Iterable<HTMLElement>, step: number): HTMLElement | undefined {
  const list = [...items];
  const index = list.findIndex((item) => item.contains(document.activeElement));
  const next = list.at(((index < 0 && step < 0 ? 0 : index) + step) % list.length);
  next?.focus();
  return next;
}
