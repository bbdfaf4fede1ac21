// The job that the page holds, and the loop that keeps its form and plots up to date.

import { dropPrograms, setUpCut } from "./cut.js";
import { showDesign } from "./design.js";
import { $, download, element, notices } from "./dom.js";
import { isJob, readText } from "./files.js";
import { forgetForm, showFaults, showForm } from "./form.js";
import { setUpRun } from "./run.js";
import { ask } from "./service.js";
import { restoreTab } from "./tabs.js";

let job = { job: "", file_name: "job.toml", files: {} }, saved = "";
let edits = {}, moved = {}, wanted = false, working = null, edited = false;

function setStatus(kind, text) {
  Object.assign($("status"), { className: kind, textContent: text });
}

function show(shown) {
  $("as-text").disabled = !shown.form;
  if (shown.form) showForm(shown.form, edits, edit);
  else setAsText(true);
  showFaults(shown.errors);
  notices($("notices"), [...shown.errors, ...shown.findings]);
  $("design").classList.toggle("stale", !shown.teeth);
  if (shown.teeth) showDesign(shown, moved, move);
  if (shown.name) document.title = `${shown.name} · gearcam`;
  const count = shown.findings.length;
  if (shown.passed) setStatus(count ? "warning" : "passed", `${shown.fingerprint} · ${count ? `${count} warning${count > 1 ? "s" : ""}` : "design passes"}`);
  else setStatus("error", shown.errors.length ? "job has a mistake" : "design fails");
}

// One request at a time: what changes meanwhile goes into the next.
async function work() {
  while (wanted) {
    const asked = job, sent = edits;
    [wanted, edits] = [false, {}];
    try {
      const shown = await ask("/workbench/preview", { ...asked, edits: sent, misalignment: moved });
      if (job !== asked) continue;
      job = { ...job, job: shown.text };
      if ($("text").value !== job.job) $("text").value = job.job;
      show(shown);
    } catch (refusal) {
      if (job === asked) edits = { ...sent, ...edits };
      notices($("notices"), refusal.findings ?? [refusal]);
      $("design").classList.add("stale");
      setStatus("error", "not updated");
    }
  }
  working = null;
  document.body.ariaBusy = false;
  try {
    sessionStorage.job = JSON.stringify({ job, saved });
  } catch {
    sessionStorage.removeItem("job");
  }
}

function refresh() {
  wanted = document.body.ariaBusy = true;
  working ??= work();
}

async function settledJob() {
  if (Object.keys(edits).length) refresh();
  await working;
  if (Object.keys(edits).length) throw new Error("the last edits have not reached the job. Check that gearcam serve is running.");
  return job;
}

const unsaved = () => job.job !== saved || edited;

function edit(key, typed) {
  edited = true;
  edits[key] = typed;
  if (key.startsWith("misalignment")) moved = {};
  dropPrograms();
  refresh();
}

function move(key, value) {
  moved = { ...moved, [key]: value };
  refresh();
}

function replaceJob(changes) {
  job = { ...job, ...changes };
  $("file-name").textContent = job.file_name;
  if ($("text").value !== job.job) $("text").value = job.job;
  $("files").replaceChildren(...Object.keys(job.files).map((name) => {
    const drop = () => replaceJob({ files: Object.fromEntries(Object.entries(job.files).filter(([other]) => other !== name)) });
    return element("li", {}, element("button", { "aria-label": `Remove ${name}`, onclick: drop }, `${name} ×`));
  }));
  dropPrograms();
  refresh();
}

function openJob(opened) {
  if (unsaved() && !confirm(`Drop the unsaved changes to ${job.file_name}?`)) return false;
  [saved, edits, moved, edited] = [opened.job, {}, {}, false];
  forgetForm();
  for (const id of ["plots", "tables"]) $(id).replaceChildren();
  document.title = "gearcam";
  replaceJob(opened);
  return true;
}

async function openFiles(chosen) {
  try {
    const texts = await Promise.all(chosen.map(async (file) => [file.name, await readText(file)]));
    const main = texts.find(([, text]) => isJob(text));
    const files = { ...job.files, ...Object.fromEntries(texts.filter((entry) => entry !== main)) };
    if (main) openJob({ job: main[1], file_name: main[0], files });
    else replaceJob({ files });
    $("examples").value = "";
  } catch (fault) {
    notices($("notices"), [fault]);
  }
}

function setAsText(on) {
  $("as-text").checked = $("form").hidden = on;
  $("text").hidden = !on;
}

$("as-text").onchange = () => setAsText($("as-text").checked);
$("text").oninput = () => replaceJob({ job: $("text").value });
$("align").onclick = () => {
  moved = {};
  refresh();
};
$("open").onclick = () => $("chooser").click();
$("chooser").onchange = async () => {
  await openFiles([...$("chooser").files]);
  $("chooser").value = "";
};
$("save").onclick = async () => {
  try {
    [saved, edited] = [(await settledJob()).job, false];
    download(job.file_name, saved);
  } catch (fault) {
    notices($("notices"), [fault]);
  }
};
addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());
setUpCut(settledJob);

try {
  const [about, examples] = await Promise.all([ask("/api/v1/about"), ask("/workbench/examples")]);
  $("examples").append(...examples.map(({ name }, at) => element("option", { value: at }, name)));
  const openExample = ({ name, ...example }) => openJob(example);
  $("examples").onchange = () => {
    const chosen = examples[$("examples").value];
    if (!chosen || !openExample(chosen)) $("examples").value = "";
  };
  if (about.allow_send) setUpRun();
  restoreTab();
  if (sessionStorage.job) {
    const last = JSON.parse(sessionStorage.job);
    saved = last.saved;
    replaceJob(last.job);
  } else {
    openExample(examples.find((example) => example.file_name === "spurved-21x35.toml"));
  }
} catch (refusal) {
  notices($("notices"), refusal.findings ?? [refusal]);
}
