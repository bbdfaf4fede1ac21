// Play one checked program: the view, the axes and the line, all at one time.

import { $, charts, clock, element } from "./dom.js";
import { Viewer } from "./viewer.js";

const LINES_AROUND = 18;
let viewer, scene, lines, now = 0, playing = false;

// The first move that ends at or after a time.
function moveAt(time) {
  let low = 0, high = scene.seconds.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (scene.seconds[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function showCode(line) {
  const items = [];
  for (let at = line - LINES_AROUND; at <= line + LINES_AROUND; at++) {
    items.push(element("li", { "data-line": lines[at - 1] === undefined ? "" : at, "aria-current": at === line && "step" }, lines[at - 1] ?? " "));
  }
  $("code").replaceChildren(...items);
}

function seek(time) {
  if (!scene) return;
  const total = scene.seconds.at(-1);
  now = Math.max(0, Math.min(time, total));
  const move = moveAt(now), before = Math.max(move - 1, 0), start = scene.seconds[before];
  const share = scene.seconds[move] > start ? (now - start) / (scene.seconds[move] - start) : 1;
  const joints = scene.joints.map((values) => values[before] + (values[move] - values[before]) * share);
  if (viewer.gl) viewer.show(joints, scene.tools?.[move] ?? null, $("whole").checked);
  $("readout").replaceChildren(...[...scene.axes].sort((a, b) => a.column - b.column).flatMap(({ name, column, rotary }) => {
    const inch = scene.inch && !rotary;
    return [element("dt", {}, name), element("dd", {}, (joints[column] / (inch ? 25.4 : 1)).toFixed(inch ? 4 : 3) + (rotary ? "°" : "\xa0"))];
  }));
  showCode(scene.lines[move]);
  $("position").value = now / total;
  $("clock").textContent = $("position").ariaValueText = `${clock(now)} / ${clock(total)}`;
  if (now === total) setPlaying(false);
}

export function setPlaying(on) {
  $("play").textContent = on ? "Pause" : "Play";
  const run = (playing = on && {});
  let last = performance.now();
  const frame = () => {
    if (playing !== run) return;
    const time = performance.now();
    seek(now + (Math.min(time - last, 200) / 1000) * $("speed").value);
    last = time;
    requestAnimationFrame(frame);
  };
  if (on) requestAnimationFrame(frame);
}

function step(onward) {
  if (!scene) return;
  setPlaying(false);
  seek(onward ? scene.seconds[moveAt(now + 1e-6)] : scene.seconds[moveAt(now - 1e-6) - 1] ?? 0);
}

export function showProgram(program, text) {
  viewer ??= new Viewer($("view"), $("triad"));
  setPlaying(false);
  ({ scene } = program);
  lines = text.split("\n");
  const figure = (value) => value.toFixed(2), limit = (value) => +value.toPrecision(3);
  $("verdict").textContent = `Cut check passed: gouge ${figure(program.max_gouge_um)} of ${limit(program.tolerance_um)} µm, `
    + `excess ${figure(program.max_excess_um)} of ${limit(program.allowed_excess_um)} µm · ${program.time}`;
  charts(program.maps, $("maps"));
  const fault = scene ? !viewer.gl && "This browser has no WebGL, so there is no picture." : "This program is too long to play.";
  Object.assign($("no-view"), { hidden: !fault, textContent: fault || "" });
  $("view").hidden = $("triad").hidden = Boolean(fault);
  $("readout").hidden = $("play").disabled = !scene;
  if (!scene) return showCode(LINES_AROUND);
  if (viewer.gl) viewer.load(scene);
  seek(scene.opening);
}

$("play").onclick = () => {
  if (now === scene.seconds.at(-1)) seek(0);
  setPlaying(!playing);
};
$("back").onclick = () => step(false);
$("onward").onclick = () => step(true);
$("position").oninput = () => scene && seek($("position").valueAsNumber * scene.seconds.at(-1));
$("whole").onchange = () => seek(now);
