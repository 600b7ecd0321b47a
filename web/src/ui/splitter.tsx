import type { Signal } from "@preact/signals";
import type { JSX } from "preact";

const LEAST = 12;
const MOST = 75;
const KEY_STEPS: Record<string, number> = { ArrowLeft: 2, ArrowUp: 2, ArrowRight: -2, ArrowDown: -2 };

interface SplitterProps {
  label: string;
  orientation: "horizontal" | "vertical";
  /** The percentage of the parent that lies below it, or to its right. */
  share: Signal<number>;
}

export function Splitter({ label, orientation, share }: SplitterProps): JSX.Element {
  const resize = (percentage: number): void => {
    share.value = Math.min(Math.max(percentage, LEAST), MOST);
  };
  const drag = ({ currentTarget, pointerId, clientX, clientY }: PointerEvent): void => {
    const bar = currentTarget as HTMLElement;
    if (!bar.hasPointerCapture(pointerId)) return;
    const { right, bottom, width, height } = (bar.parentElement as HTMLElement).getBoundingClientRect();
    resize(100 * (orientation === "vertical" ? (right - clientX) / width : (bottom - clientY) / height));
  };
  return (
    <hr
      class={`splitter ${orientation}`}
      tabIndex={0}
      aria-label={label}
      aria-orientation={orientation}
      aria-valuenow={Math.round(share.value)}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={drag}
      onKeyDown={({ key }) => resize(share.value + (KEY_STEPS[key] ?? 0))}
    />
  );
}
