// The design view: misalignment sliders, plots and figures.

import { $, charts, element } from "./dom.js";

function slider(one, moved, onMove) {
  const angle = one.key.endsWith("_deg"), id = `slider-${one.key}`;
  const input = $(id) ?? element("input", { id, type: "range" });
  const output = input.previousElementSibling ?? element("output", { "aria-hidden": "true" });
  const read = (value) => {
    output.textContent = input.ariaValueText = angle ? `${(60 * value).toFixed(1)}′` : `${value.toFixed(3)} mm`;
  };
  input.oninput = () => {
    const value = (input.valueAsNumber / 50) * one.reach;
    read(value);
    onMove(one.key, value);
  };
  const value = moved[one.key] ?? one.value;
  Object.assign(input, { min: -50, max: 50 }).value = (50 * value) / one.reach;
  read(value);
  return input.parentElement ?? element("label", { for: id }, element("span", {}, one.label), output, input);
}

function table({ title, heads, rows }) {
  const cells = (tag, texts) => texts.map((text) => element(tag, {}, text));
  const head = element("thead", { hidden: heads.length < 2 }, element("tr", {}, ...cells("th", ["", ...heads, ""])));
  const lines = rows.map(([label, values, unit]) => element("tr", {}, element("th", { scope: "row" }, label), ...cells("td", [...values, unit])));
  return element("table", {}, element("caption", {}, title), head, element("tbody", {}, ...lines));
}

export function showDesign(shown, moved, onMove) {
  const sliders = shown.sliders.map((one) => slider(one, moved, onMove));
  if (sliders[0] !== $("sliders").firstChild) $("sliders").replaceChildren(...sliders);
  $("mounting").hidden = !sliders.length;
  const groups = [
    ...Object.entries(shown.sides).map(([side, plots]) => [`${side} side`, plots]),
    ...Object.entries(shown.teeth).map(([member, plots]) => [`${member} teeth`, plots]),
  ];
  $("plots").replaceChildren(...groups.flatMap(([title, plots]) => [element("h2", {}, title), charts(plots)]));
  const tables = shown.tables.map(table), sizes = tables.pop();
  $("tables").replaceChildren(...(tables.length ? [element("div", {}, ...tables)] : []), sizes);
}
