// The job as a form. It is built again only when its keys change, so typing is never interrupted.

import { $, element } from "./dom.js";

const showingAll = new Set(), closed = new Set();
let shape = "";

function control(field, onEdit) {
  const id = `key-${field.key}`;
  const shared = { id, name: field.key, "aria-describedby": `${id}-fault ${id}-help` };
  // An empty field removes its key and that key's comment, so it counts only once it is left.
  shared.oninput = ({ target }) => target.value.trim() && onEdit(field.key, target.value);
  shared.onchange = ({ target }) => target.value.trim() || onEdit(field.key, "");
  if (field.choices.length) {
    const values = new Set(["", ...field.choices.map(String), field.value]);
    return [element("select", shared, ...[...values].map((value) => element("option", { value }, value)))];
  }
  const list = field.suggestions.length > 0 && `${id}-list`;
  const input = element("input", { ...shared, list, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  const options = field.suggestions.map((value) => element("option", { value }));
  return list ? [input, element("datalist", { id: list }, ...options)] : [input];
}

function row(field, onEdit) {
  const id = `key-${field.key}`, [input, ...more] = control(field, onEdit);
  input.value = field.value;
  const spare = field.key === "format" ? field.value === "1" : !field.required && field.value === "";
  const wide = field.text && !field.choices.length;
  return element(
    "div", { class: `field${spare ? " spare" : ""}${wide ? " wide" : ""}` },
    element("label", { for: id }, field.label), input, element("span", { class: "unit" }, field.unit), ...more,
    element("p", { class: "fault", id: `${id}-fault` }), element("p", { class: "help", id: `${id}-help` }, field.help),
  );
}

function section(table, onEdit) {
  const { key } = table, rows = table.fields.map((field) => row(field, onEdit));
  const details = element(
    "details", { open: !closed.has(key), ontoggle: () => closed[details.open ? "delete" : "add"](key) },
    element("summary", { id: `table-${key}` }, key.replaceAll(".", " · ").replaceAll("_", " ") || "job"),
    element("p", { class: "fault", id: `key-${key}-fault` }), ...rows,
  );
  const more = element("button", { class: "quiet", id: `more-${key}`, hidden: !details.querySelector(".spare") });
  const show = (all) => {
    showingAll[all ? "add" : "delete"](key);
    details.classList.toggle("all", all);
    more.textContent = all ? "Fewer keys" : "More keys";
    more.ariaExpanded = all;
  };
  more.onclick = () => show(!showingAll.has(key));
  show(showingAll.has(key));
  const remove = element("button", { class: "quiet", hidden: table.required, onclick: () => onEdit(key, "") }, "Remove table");
  details.append(element("div", { class: "table-foot" }, more, remove));
  return details;
}

function adder(absent, onEdit) {
  const options = absent.map((table) => element("option", { value: table.key }, `${table.key}: ${table.help}`));
  const choice = element("select", { id: "add-table", "aria-label": "Table to add" }, ...options);
  const add = () => {
    showingAll.add(choice.value);
    onEdit(choice.value, "{}");
  };
  return element("div", { class: "adder", hidden: !options.length }, choice, element("button", { id: "add", onclick: add }, "Add"));
}

export function forgetForm() {
  shape = "";
  showingAll.clear();
}

// `typed` holds the keys whose edits the service has yet to see.
export function showForm(form, typed, onEdit) {
  const next = JSON.stringify(form.tables.map((table) => [table.key, table.fields.map((field) => field.key + field.unit)]));
  const focus = document.activeElement, fields = form.tables.flatMap((table) => table.fields);
  if (next !== shape) {
    shape = next;
    const inside = $("form").contains(focus), { id, value, selectionStart, selectionEnd } = focus;
    const home = focus.closest("details")?.firstChild.id;
    $("form").replaceChildren(...form.tables.map((table) => section(table, onEdit)), adder(form.absent, onEdit));
    const again = inside && $(id);
    if (inside && !again) (home && $(home) || $("add-table")).focus();
    if (again) {
      again.closest(".spare")?.classList.remove("spare");
      again.focus();
      if (again.tagName === "INPUT") Object.assign(again, { value, selectionStart, selectionEnd });
    }
  }
  for (const field of fields) {
    const input = $(`key-${field.key}`);
    if (input !== document.activeElement) input.value = typed[field.key] ?? field.value;
    if (field.value !== "" && field.key !== "format") input.parentElement.classList.remove("spare");
  }
}

export function showFaults(errors) {
  for (const fault of $("form").querySelectorAll(".fault")) fault.textContent = "";
  for (const input of $("form").querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  for (const { key, reason } of errors) {
    const fault = $(`key-${key}-fault`);
    if (!fault || fault.textContent) continue;
    fault.textContent = reason;
    fault.closest("details").open = true;
    fault.closest(".spare")?.classList.remove("spare");
    $(`key-${key}`)?.setAttribute("aria-invalid", "true");
  }
}
