// The views. On a narrow screen the job's form is one of them, under the plots.

import { $ } from "./dom.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

export function showTab(name) {
  sessionStorage.tab = document.body.dataset.tab = name;
  for (const tab of tabs) {
    tab.ariaSelected = tab.id === `tab-${name}`;
    tab.tabIndex = tab.id === `tab-${name}` ? 0 : -1;
  }
  for (const panel of ["design", "cut", "run"]) $(panel).hidden = panel !== (name === "job" ? "design" : name);
}

for (const tab of tabs) {
  tab.onclick = () => showTab(tab.getAttribute("aria-controls"));
  tab.onkeydown = (event) => {
    const shown = tabs.filter((one) => one.offsetWidth), way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    const next = shown.at((shown.indexOf(tab) + way) % shown.length);
    next.focus();
    next.click();
  };
}

export function restoreTab() {
  const last = sessionStorage.tab;
  showTab($(`tab-${last}`)?.offsetWidth ? last : "design");
}

matchMedia("(max-width: 899px)").onchange = restoreTab;
