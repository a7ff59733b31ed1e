// The numbers beside the map, the list of alternatives, and the notes.

import { byId, html, warningsOf } from "./dom.js";
import * as format from "./format.js";
import { resultOf, shownResult } from "./results.js";
import { BASE_COLOUR, canRedo, canUndo, described, selected, state } from "./state.js";

export function drawPanel() {
  const current = selected();
  const result = shownResult();
  drawControls(current);
  byId("problem").hidden = !result?.error;
  byId("problem").textContent = result?.error ?? "";
  byId("tiles").replaceChildren(...tiles(result ?? {}, Boolean(current)));
  byId("split").textContent = current ? split(result) : "This is the base case. Copy it to move its line.";
  byId("chart-title").textContent = `Biomass of ${described().group}, ${format.units.name}`;
  drawAlternatives();
  drawNotes(result);
}

function drawControls(current) {
  const name = byId("name");
  if (document.activeElement !== name) name.value = (current ?? state.start.own).name;
  name.disabled = byId("remove").disabled = !current;
  byId("swatch").style.background = current?.colour ?? BASE_COLOUR;
  byId("undo").disabled = !canUndo();
  byId("redo").disabled = !canRedo();
  byId("draw").setAttribute("aria-pressed", state.draft !== null);
  for (const id of ["design", "spatial"]) byId(id).setAttribute("aria-pressed", id === state.estimator);
  byId("hint").textContent = hint(current);
}

function hint(current) {
  if (state.draft) return "Click each corner, and the first again to finish. Backspace takes one back, Esc gives up.";
  if (!current) return "Choose an alternative, or add one, to move a line.";
  if (!current.polygons.length) return "Slope subareas are only sketched, and have no corners to drag. Draw a boundary to cut them.";
  if (state.picked) return "Arrow keys move this corner by a minute, and Delete removes it.";
  return "Drag a corner or an edge. A diamond adds a corner, and a right click removes one.";
}

function tiles({ row = {}, overfished }, isAlternative) {
  const { base, year, last_survey: lastSurvey } = described();
  const versus = (text) => (isAlternative && row.boundary ? text : "");
  const was = (name) => {
    const value = name.endsWith("_t") ? format.inUnits(base.row[name]) : base.row[name];
    return value === null ? "" : versus(`base ${format.number(value)}`);
  };
  const moved = row.stations_in == null ? was("n_stations") : versus(`${row.stations_in} in, ${row.stations_out} out`);
  const status = row.tier ? (overfished ? `${row.tier}, overfished` : `Tier ${row.tier}`) : "";
  const tile = (name, title, value, ...remarks) =>
    html("div", { id: `tile-${name}`, "data-value": row[name] ?? "" }, html("span", {}, ...title), html("strong", {}, value),
      ...remarks.map((remark) => html("small", {}, remark)));
  const estimate = row.biomass_t == null ? "" : `last survey ${format.number(format.inUnits(row.biomass_t))}`;
  return [
    tile("ofl_t", [`OFL, ${format.crabYear(year)}`], format.weight(row.ofl_t), was("ofl_t"), versus(format.percentChange(row.ofl_ratio))),
    tile("status_ratio", ["B/B", html("sub", {}, "MSY")], format.number(row.status_ratio), was("status_ratio"), status),
    tile("b_t", ["B at mating"], format.weight(row.b_t), was("b_t"), estimate),
    tile("n_stations", [`Stations, ${lastSurvey}`], format.number(row.n_stations), moved),
    tile("area_nmi2", ["Surveyed, nmi²"], format.number(row.area_nmi2), was("area_nmi2")),
    tile("bycatch_mortality_t", ["Dead bycatch/yr"], format.weight(row.bycatch_mortality_t), was("bycatch_mortality_t")),
  ];
}

function split(answer) {
  const row = answer?.row;
  if (row?.ofl_change_t == null) return "";
  if (row.ofl_change_t === 0) return "The OFL is that of the base case.";
  const change = `The OFL changes by ${format.weightChange(row.ofl_change_t)}`;
  if (row.ofl_change_by_catch_t === null) return `${change}.`;
  if (answer.catch_follows_biomass) return `${change}. Recent catch has no place, and is shared by biomass.`;
  const [survey, caught] = [row.ofl_change_by_survey_t, row.ofl_change_by_catch_t].map(format.weightChange);
  return `${change}: ${survey} through the survey, and ${caught} through the catch.`;
}

let listed;

/** The rows are kept while they say the same, so that one does not vanish under a click. */
function drawAlternatives() {
  const base = { id: null, name: state.start.own.name, colour: BASE_COLOUR };
  const rows = [base, ...state.alternatives].map((each) => {
    const isSelected = each.id === state.selectedId;
    const result = isSelected ? shownResult() : each === base ? described().base : resultOf(each);
    const row = result?.row ?? {};
    const values = [row.n_stations, row.status_ratio, format.inUnits(row.ofl_t)].map(format.number);
    const change = each === base ? "" : format.percentChange(row.ofl_ratio);
    const isDoubtful = Boolean(result?.error) || Boolean(result?.notes.some(({ level }) => level === "warning"));
    return { id: each.id, colour: each.colour, name: each.name, isSelected, isDoubtful, cells: [...values, change] };
  });
  if (JSON.stringify(rows) === listed) return;
  listed = JSON.stringify(rows);
  byId("alternatives").replaceChildren(...rows.map(listRow));
}

function listRow({ id, colour, name, isSelected, isDoubtful, cells }) {
  const swatch = html("span", { class: "swatch", style: { background: colour } });
  const doubt = isDoubtful ? html("span", { class: "error", title: "Select it to see its warning" }, "\u00a0⚠") : "";
  const attributes = { "data-id": id ?? "", tabindex: 0, class: isSelected ? "selected" : "" };
  return html("tr", attributes, html("td", {}, swatch, name, doubt), ...cells.map((text) => html("td", {}, text)));
}

function drawNotes(result) {
  const { notes: general, base } = described();
  const notes = [...new Map([...general, ...(result?.notes ?? [])].map((note) => [note.text, note])).values()];
  const at = (level) => notes.filter((note) => note.level === level).map(({ text }) => text);
  byId("warnings").replaceChildren(...warningsOf(notes));
  const count = at("warning").length;
  byId("warning-count").hidden = !count;
  byId("warning-count").textContent = `⚠ ${count} ${count === 1 ? "warning" : "warnings"}`;
  byId("labels").replaceChildren(...at("label").map((text) => html("p", {}, text)));
  byId("notes-title").textContent = `Notes on what was used and assumed (${at("detail").length})`;
  byId("notes").replaceChildren(...at("detail").map((text) => html("li", {}, text)));
  const badges = { Simulated: state.start.simulated, Exploratory: base.row.exploratory, Projected: base.row.projected };
  byId("badges").replaceChildren(...Object.keys(badges).filter((word) => badges[word]).map((word) => html("span", {}, word)));
}
