/** The editor: each change goes to the server as text, and comes back as a design. */

import { Canvas } from "./canvas.js";
import { notify } from "./dialogs.js";
import { Draft } from "./draft.js";
import { Form } from "./form.js";
import { button, element, load, part, rezoom, shape } from "./report.js";
import { Refusal, call, lang, offerFile, request, say } from "./session.js";
import { drawingOf } from "./tracks.js";

/**
 * @typedef {{object: string, problem: string, mend: string, line: number | null}} Fault
 * @typedef {{objects: import("./form.js").Thing[], faults: Fault[], design: null | {svg: string,
 *   geometry: import("./tracks.js").Geometry, report: import("./report.js").Report,
 *   status: string, fit: boolean}}} Preview
 */

const DISK_MS = 3000;
const source = /** @type {HTMLTextAreaElement} */ (part("source"));
/** @type {import("./draft.js").Saved} */
const saved = await call("layout");
const draft = new Draft(saved, changed);
const form = new Form(saved.forms, apply, () => canvas.mark());
const canvas = new Canvas(form, apply);

/** @type {Promise<unknown>} */
let turn = Promise.resolve();
/** @type {string | null} */
let designed = null;
let [queued, drawn] = [0, false];

/** A stroke on a drawing that is about to change would land on the wrong track. */
function showBusy() {
  part("drawing").ariaBusy = String(queued > 0 || !drawn);
}

/** @param {() => unknown} work done after all that was asked for before it */
function inTurn(work) {
  queued++;
  showBusy();
  turn = turn.then(work).catch((error) => notify(error.message)).finally(() => [queued--, showBusy()]);
}

/** @param {import("./form.js").Edit} edit */
function apply(edit) {
  inTurn(async () => {
    const { text, collection, name } = await call("edit", { text: draft.text, edit });
    if (edit.action !== "set") form.chosen = { collection, name };
    draft.change(text);
  });
}

function changed() {
  if (source.value !== draft.text) source.value = draft.text;
  part("file").textContent = document.title = `${saved.file}${draft.dirty ? " •" : ""}`;
  part("undo").toggleAttribute("disabled", !draft.past.length);
  part("redo").toggleAttribute("disabled", !draft.future.length);
  part("save").toggleAttribute("disabled", !draft.dirty && draft.version !== "");
  if (designed !== draft.text && !part("editor").hidden) refresh(draft.text);
}

/** @param {string} text */
async function refresh(text) {
  [designed, drawn] = [text, false];
  showBusy();
  Object.assign(part("progress"), { textContent: say("Designing…"), className: "" });
  for (const quick of [true, false]) {
    const preview = await fetchPreview(text, quick);
    if (!preview || designed !== text) return;
    if (quick) form.take(preview.objects);
    show(preview, quick);
    if (!preview.design) return;
  }
}

/**
 * @param {string} text
 * @param {boolean} quick
 * @returns {Promise<Preview | null>}
 */
async function fetchPreview(text, quick) {
  while (designed === text) {
    try {
      return await (draft.dirty ? call("design", { text, quick, lang }) : call(`design?quick=${quick}&lang=${lang}`));
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 409)) {
        designed = null;
        part("editor").classList.add("outdated");
        throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, 500 + Math.random() * 3000));
    }
  }
  return null;
}

/**
 * @param {Preview} preview
 * @param {boolean} quick
 */
function show({ design, faults }, quick) {
  const frame = part("drawing");
  const { scrollLeft, scrollTop } = frame;
  part("faults").replaceChildren(...faults.map(faultRow));
  part("faults").hidden = !faults.length;
  part("editor").classList.toggle("outdated", !design);
  drawn = true;
  showBusy();
  let status = faults.length ? say("The layout has faults. What is shown is outdated.") : "";
  if (design) {
    frame.replaceChildren(drawingOf(design.svg));
    load(design.report);
    canvas.take(design.geometry);
    frame.scrollTo(scrollLeft, scrollTop);
    status = quick ? `${say("Provisional; the final overlaps and conflicts follow.")} ${design.status}` : design.status;
  } else if (!faults.length) {
    frame.replaceChildren(shape("svg", { viewBox: "0 0 900 300", width: 900, height: 300 }));
    canvas.take({ tracks: [], legs: [], ways: [], places: [] });
    canvas.use(1);
    for (const id of ["tabs", "head", "rows", "count", "purpose"]) part(id).replaceChildren();
    part("editor").classList.remove("outdated");
  }
  Object.assign(part("progress"), { textContent: status, className: faults.length || design?.fit === false ? "unfit" : "" });
  part("progress").dataset.stage = design && quick ? "quick" : "final";
}

/** @param {Fault} fault */
function faultRow({ object, problem, mend, line }) {
  function goTo() {
    showSource(true);
    const lines = draft.text.split("\n").slice(0, line ?? 1);
    const end = lines.join("\n").length;
    source.focus();
    source.setSelectionRange(end - lines[lines.length - 1].length, end);
    source.scrollTop = (source.scrollHeight * (lines.length - 3)) / draft.text.split("\n").length;
  }
  return element("li", `${object}: ${problem}. ${mend} `, ...(line ? [button(say("Line %", line), goTo)] : []));
}

/** @param {boolean} shown */
function showSource(shown) {
  source.hidden = !shown;
  part("show-source").ariaPressed = String(shown);
  rezoom();
}

let typing = 0;
function takeSource() {
  clearTimeout(typing);
  draft.change(source.value);
}
source.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(takeSource, 400);
});
source.addEventListener("blur", takeSource);

const actions = {
  undo: () => draft.travel("past"),
  redo: () => draft.travel("future"),
  save: () => draft.save(),
};
for (const [id, action] of Object.entries(actions)) part(id).addEventListener("click", () => inTurn(action));
part("show-source").addEventListener("click", () => showSource(source.hidden));
part("download").addEventListener("click", async () => {
  notify(say("The package is being made…"));
  await turn;
  await offerFile(await request("package", { text: draft.text, lang }), `${saved.file.split(".")[0]}.zip`);
  notify("");
});

addEventListener("keydown", (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  const inField = target.matches("input, textarea, select");
  const key = (event.ctrlKey || event.metaKey ? "^" : "") + event.key.toLowerCase();
  if (part("editor").hidden || (inField && key !== "^s")) return;
  if (key === "^s" && inField) target.blur();
  const action = { "^s": actions.save, "^y": actions.redo, "^z": event.shiftKey ? actions.redo : actions.undo }[key];
  if (action) [event.preventDefault(), inTurn(action)];
  if (key === "escape") canvas.use(0);
  if (key === "delete" && form.chosen.collection) apply({ action: "remove", ...form.chosen });
});

document.addEventListener("row", (event) => {
  const [table, [parting, meeting]] = /** @type {CustomEvent} */ (event).detail;
  if (table !== "troughs") return;
  const choices = [["left", say("Pin the left leg")], ["right", say("Pin the right leg")], ["", say("No pin")]];
  const pins = choices.map(([leg, words]) => button(words, () => apply({ action: "pin", values: { parting, meeting, leg } })));
  part("chosen").querySelector("h2")?.after(...pins);
});

setInterval(() => document.hidden || (turn = turn.then(() => draft.watchDisk()).catch(() => null)), DISK_MS);
if (saved.imported && !saved.version && !draft.dirty) {
  notify(say("% was imported and will not be changed. Save writes %.", saved.imported, saved.file));
}

export function open() {
  changed();
  rezoom();
}
