import { computed, signal } from "@preact/signals";
import { settings } from "./work/work.ts";

const query = matchMedia("(prefers-color-scheme: dark)");
const systemIsDark = signal(query.matches);
query.onchange = ({ matches }) => {
  systemIsDark.value = matches;
};

export const isDark = computed(() => (settings.value.theme ? settings.value.theme === "dark" : systemIsDark.value));

// This subscribes first, so whoever else follows `isDark` finds the new colours in place.
isDark.subscribe((dark) => {
  document.documentElement.dataset.theme = dark ? "dark" : "light";
});
