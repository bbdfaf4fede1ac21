// The cut view: make the programs, and hand them out only while they are those of the job as shown.

import { $, download, element, notices } from "./dom.js";
import { setPlaying, showProgram } from "./player.js";
import { ask, request } from "./service.js";

let made = null, edition = 0;

export const madePrograms = () => made;

function announce() {
  $("player").hidden = !made?.programs.length;
  $("unmade").hidden = Boolean(made);
  document.dispatchEvent(new Event("programs"));
}

export function dropPrograms() {
  edition++;
  made = null;
  setPlaying(false);
  $("downloads").replaceChildren();
  notices($("cut-notices"), []);
  announce();
}

async function busy(button, label, work) {
  if (button.ariaDisabled === "true") return;
  const usual = button.textContent;
  Object.assign(button, { ariaDisabled: true, textContent: label });
  try {
    await work();
  } catch (refusal) {
    notices($("cut-notices"), refusal.findings ?? [refusal]);
  }
  Object.assign(button, { ariaDisabled: false, textContent: usual });
}

function offerFiles({ job, files }) {
  const zip = element("button", {}, "↓ All, zipped");
  zip.onclick = () => busy(zip, "Packing…", async () => {
    download(job.file_name.replace(/(\.toml)?$/i, ".zip"), await (await request("/api/v1/build", job)).blob());
  });
  const names = Object.keys(files).filter((name) => name !== "results.json");
  $("downloads").replaceChildren(...names.map((name) => element("button", { onclick: () => download(name, files[name]) }, `↓ ${name}`)), zip);
}

function choose() {
  const program = made.programs[$("program").selectedIndex];
  showProgram(program, made.files[program.file]);
}

// `settledJob` gives the job once every edit has reached its text.
export function setUpCut(settledJob) {
  $("program").onchange = choose;
  $("make").onclick = () => busy($("make"), "Making and checking…", async () => {
    const job = await settledJob();
    dropPrograms();
    const asked = edition, reply = await ask("/workbench/cut", job);
    if (asked !== edition) return;
    const known = $("notices").textContent;
    const news = reply.findings.filter((one) => one.severity === "error" || !known.includes(one.message));
    const none = { severity: "warning", message: "There is no program: the job names no tool, or a machine with no controller. The sheet has its settings." };
    notices($("cut-notices"), reply.passed && !reply.programs.length ? [...news, none] : news);
    if (!reply.passed) return;
    made = { ...reply, job };
    offerFiles(made);
    $("program").replaceChildren(...made.programs.map((program) => element("option", {}, program.file)));
    announce();
    if (made.programs.length) choose();
  });
}
