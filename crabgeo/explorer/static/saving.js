// Saving the study. Python chooses the folder; the page never names a path.

import { ask } from "./api.js";
import { byId, openDialog, showingErrors, waiting, warningsOf } from "./dom.js";
import { forPython, state } from "./state.js";

const dialog = byId("save-dialog");

export function listenToSaving() {
  byId("out").textContent = state.start.out;
  byId("save").onclick = offerToSave;
  byId("save-files").onclick = () => showingErrors(() => save(false), dialog);
  byId("save-report").onclick = () => showingErrors(() => save(true), dialog);
  byId("copy-command").onclick = () => showingErrors(copyCommand, dialog);
}

export function offerToSave() {
  byId("saved").hidden = true;
  openDialog(dialog);
}

async function save(report) {
  byId("saved").hidden = true;
  const request = { estimator: state.estimator, boundaries: state.alternatives.map(forPython), report };
  const reason = report ? "Running the study with its intervals, and writing the report…" : "Saving…";
  const saved = await waiting(reason, () => ask("save", request));
  byId("saved-folder").textContent = saved.folder;
  byId("saved-command").textContent = saved.command;
  byId("saved-summary").textContent = saved.summary ?? "";
  byId("saved-summary").hidden = byId("saved-report").hidden = !saved.report;
  byId("saved-warnings").replaceChildren(...warningsOf(saved.notes));
  byId("copy-command").textContent = "Copy";
  byId("saved").hidden = false;
  if (saved.report_error) throw new Error(`The boundaries are saved, but not the report. ${saved.report_error}`);
}

async function copyCommand() {
  await navigator.clipboard.writeText(byId("saved-command").textContent);
  byId("copy-command").textContent = "Copied";
}
