import { useSignal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { moveFocus } from "./focus.ts";
import { Icon } from "./icons.tsx";
import { dismissNotice, reportFailure } from "./notices.tsx";

export function Menu({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  const isOpen = useSignal(false);
  const button = useRef<HTMLButtonElement>(null);
  const list = useRef<HTMLDivElement>(null);
  const move = (step: number): unknown => moveFocus(list.current?.querySelectorAll("button:enabled") ?? [], step);
  const close = (): void => {
    isOpen.value = false;
    if (list.current?.contains(document.activeElement)) button.current?.focus();
  };
  useLayoutEffect(() => {
    if (!isOpen.value) return;
    move(1);
    const closeIfOutside = ({ target }: Event): void => {
      if (!button.current?.parentElement?.contains(target as Node)) isOpen.value = false;
    };
    const listening = new AbortController();
    for (const type of ["pointerdown", "focusin"]) addEventListener(type, closeIfOutside, listening);
    return () => listening.abort();
  }, [isOpen.value]);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Escape") close();
    else if (event.key === "ArrowDown" || event.key === "ArrowUp") move(event.key === "ArrowDown" ? 1 : -1);
    else return;
    event.preventDefault();
  };
  const toggle = (): void => {
    isOpen.value = !isOpen.value;
  };
  return (
    <div class="menu">
      <button ref={button} type="button" aria-haspopup="menu" aria-expanded={isOpen.value} onClick={toggle}>
        {label}
        <Icon name="down" />
      </button>
      {isOpen.value && (
        <div ref={list} role="menu" aria-label={label} onKeyDown={onKeyDown} onClickCapture={() => setTimeout(close)}>
          {children}
        </div>
      )}
    </div>
  );
}

interface MenuItemProps {
  label: string;
  note?: string;
  isCurrent?: boolean;
  disabled?: boolean;
  onChoose(): unknown;
}

export function MenuItem({ label, note, isCurrent, disabled, onChoose }: MenuItemProps): JSX.Element {
  const choose = (): void => {
    dismissNotice();
    (async () => onChoose())().catch(reportFailure);
  };
  return (
    <button type="button" role="menuitem" tabIndex={-1} aria-current={isCurrent} disabled={disabled} onClick={choose}>
      <span>{label}</span>
      {note && <small>{note}</small>}
    </button>
  );
}
