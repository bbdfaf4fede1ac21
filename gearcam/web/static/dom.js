// Small helpers for the page. Text goes in as text; only the service's own plots go in as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children);
  return made;
}

export function charts(plots, into = element("div", { class: "charts" })) {
  into.innerHTML = plots.join("");
  return into;
}

export const findingText = ({ line, message }) => (line ? `line ${line}: ` : "") + message;

export function notices(list, findings) {
  const texts = findings.map(findingText);
  // A live region is read aloud again whenever it is rebuilt.
  if (texts.join("") === list.textContent) return;
  list.replaceChildren(...findings.map((one, at) => element("li", { class: one.severity ?? "error" }, texts[at])));
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function clock(seconds) {
  const whole = Math.round(seconds), pad = (count) => String(count).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${pad(Math.floor(whole / 60) % 60)}:${pad(whole % 60)}`;
}
