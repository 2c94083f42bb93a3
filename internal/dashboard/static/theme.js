// The style sheet's colours and typeface, for what is drawn by script.

function read() {
  const style = getComputedStyle(document.documentElement);
  const names = ["ground", "card", "line", "text", "faint", "accent", "alarm", "vehicles", "font"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

export const theme = read();

export function colourOf(route) {
  const palette = theme.vehicles.split(" ");
  return palette[route.number % palette.length];
}

export function onThemeChange(redraw) {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    Object.assign(theme, read());
    redraw();
  });
}
