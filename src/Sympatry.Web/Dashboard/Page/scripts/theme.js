import { byId } from "./dom.js";

const THEME_KEY = "sympatry-theme";
const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const announce = () => dispatchEvent(new Event("themechange"));

/** The page follows the system until the user chooses the other theme. */
export function startTheme() {
  root.dataset.theme = localStorage.getItem(THEME_KEY) ?? "";
  systemIsDark.addEventListener("change", announce);
  byId("theme").addEventListener("click", () => {
    const system = systemIsDark.matches ? "dark" : "light";
    const next = (root.dataset.theme || system) === "dark" ? "light" : "dark";
    root.dataset.theme = next === system ? "" : next;
    localStorage.setItem(THEME_KEY, root.dataset.theme);
    announce();
  });
}

/** A colour of the style sheet, resolved for a canvas. @param {string} name */
export function colour(name) {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
}

/** @param {number} index */
export const curveColour = (index) => `curve-${index % 6}`;
