// Starts the page, ties its controls to the state, and redraws when that changes.

import { listenToAdding, verticesOf } from "./adding.js";
import { ask } from "./api.js";
import { drawChart, yearOfClick } from "./chart.js";
import { byId, say, setOptions, showingErrors, waiting } from "./dom.js";
import * as format from "./format.js";
import { isDragging, listenToMap } from "./gestures.js";
import { drawGround } from "./ground.js";
import { drawLegend } from "./legend.js";
import { drawOverlay } from "./overlay.js";
import { drawPanel } from "./panel.js";
import { catchUp, isStale } from "./results.js";
import { listenToSaving, offerToSave } from "./saving.js";
import * as study from "./state.js";
import { fitTo, view, zoomBy } from "./view.js";

const { state, changed, described } = study;
const WAITS = {
  design: "Preparing the design-based estimates…",
  spatial: "Fitting the spatial model to every tow. This is done once, and may take a minute…",
};

let surveyYears = [];
let isDrawDue = false;

function drawSoon() {
  document.body.classList.add("stale");
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    drawLegend();
    measureMap();
    drawGround();
    drawOverlay();
    drawPanel();
    drawChart();
    document.body.classList.toggle("stale", isStale());
  });
}

function measureMap() {
  const { width, height } = byId("map").getBoundingClientRect();
  Object.assign(view, { width, height });
}

async function useEstimator(estimator) {
  state.described[estimator] ??= await waiting(WAITS[estimator], () => ask("estimator", { estimator }));
  state.estimator = estimator;
  const { stations, cells, last_survey: lastSurvey } = described();
  const years = stations?.year ?? Object.keys(cells?.t_per_nmi2 ?? {}).map(Number);
  surveyYears = [...new Set(years)].filter((year) => year <= lastSurvey).sort((one, other) => one - other);
  byId("year").max = surveyYears.length - 1;
  byId("year-control").hidden = !surveyYears.length;
  showYear(state.year ?? lastYearWithCrab() ?? lastSurvey);
  offerShades();
  changed();
}

/** An empty survey would make a poor first map. */
function lastYearWithCrab() {
  const { year, biomass_t: biomass } = described().base.series;
  return year.findLast((_, index) => biomass[index] > 0);
}

/** Show the survey that is nearest to a year. */
function showYear(wanted) {
  const gaps = surveyYears.map((year) => Math.abs(year - wanted));
  const index = gaps.indexOf(Math.min(...gaps));
  state.year = surveyYears[index] ?? wanted;
  byId("year").value = index;
  byId("year").setAttribute("aria-valuetext", state.year);
  byId("year-shown").textContent = state.year;
}

function offerShades() {
  const shades = [["none", "Nothing"]];
  if (state.start.bycatch) shades.unshift(["bycatch", "Bycatch"]);
  if (described().cells) shades.unshift(["model", "Modelled density"]);
  setOptions(byId("shade"), shades);
  showBycatchControls();
}

function showBycatchControls() {
  byId("gear").hidden = byId("crab-year").hidden = byId("shade").value !== "bycatch";
}

function offerBycatch({ sums, years }) {
  setOptions(byId("gear"), Object.keys(sums).map((gear) => [gear, gear.replaceAll("_", " ")]));
  setOptions(byId("crab-year"), [["All years", "All years"], ...years.map((year) => [year, format.crabYear(year)])]);
}

function zoomToSurvey() {
  const { stations, base, cells } = described();
  const indices = [...(stations?.year.keys() ?? [])].filter((index) => base.counted?.[index] === "1");
  const towed = indices.map((index) => [stations.longitude[index], stations.latitude[index]]);
  const placed = towed.filter(([longitude]) => longitude !== null);
  const points = placed.length ? placed : (cells?.shapes.flat(3) ?? verticesOf(state.start.own));
  // A stock's corners lie a little beyond its last stations.
  fitTo(points.flatMap(([x, y]) => [[x - 0.3, y - 0.2], [x + 0.3, y + 0.35]]));
}

function listenToControls() {
  const onClick = (id, action) =>
    byId(id).addEventListener("click", (event) => {
      action(event);
      changed();
    });
  onClick("undo", study.undo);
  onClick("redo", study.redo);
  onClick("remove", study.removeSelected);
  onClick("zoom-in", () => zoomBy(1.5));
  onClick("zoom-out", () => zoomBy(1 / 1.5));
  onClick("zoom-survey", zoomToSurvey);
  onClick("zoom-boundary", () => fitTo(verticesOf(study.selected() ?? state.start.own)));
  onClick("warning-count", () => byId("warnings").scrollIntoView({ behavior: "smooth" }));
  onClick("chart", (event) => showYear(Math.round(yearOfClick(event))));
  for (const estimator of Object.keys(WAITS)) {
    byId(estimator).onclick = () => {
      say("");
      showingErrors(() => useEstimator(estimator));
    };
  }
  byId("year").oninput = (event) => showYear(surveyYears[event.target.value]);
  byId("shade").oninput = showBycatchControls;
  byId("layers").oninput = byId("log-scale").oninput = changed;
  byId("name").onchange = (event) => {
    study.rename(event.target.value);
    event.target.blur();
  };
  const selectRow = (event) => study.select(Number(event.target.closest("tr").dataset.id) || null);
  byId("alternatives").onclick = selectRow;
  byId("alternatives").onkeydown = (event) => event.key === "Enter" && selectRow(event);
  document.onkeydown = onShortcut;
  addEventListener("pagehide", study.remember);
  new ResizeObserver(changed).observe(byId("map"));
}

function onShortcut(event) {
  const isBusy = document.querySelector("dialog[open]") || event.target === byId("name") || isDragging();
  if (isBusy || !(event.ctrlKey || event.metaKey)) return;
  const actions = { z: event.shiftKey ? study.redo : study.undo, y: study.redo, s: offerToSave };
  const action = actions[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

/** A stock that has collapsed would be a flat line on a plain scale. */
function chooseScale() {
  const values = described().base.series.smoothed_t.filter((value) => value > 0);
  byId("log-scale").checked = Math.max(...values) > 20 * Math.min(...values);
}

async function start() {
  document.body.classList.add("stale");
  state.start = await ask("start");
  const { stock, estimator, bycatch, given, own, most, units } = state.start;
  Object.assign(format.units, units);
  byId("ofl-heading").textContent = `OFL, ${units.name}`;
  byId("stock").textContent = stock;
  document.title = `${stock} · crabgeo explorer`;
  byId("name").maxLength = most.letters;
  if (bycatch) offerBycatch(bycatch);
  state.described[estimator] = await ask("estimator", { estimator });
  await useEstimator(estimator);
  if (!study.recall()) study.add(given.length ? given : [{ ...own, name: study.nextName(), isStarter: true }], { isStep: false });
  chooseScale();
  drawLegend();
  measureMap();
  zoomToSurvey();
  for (const listen of [listenToControls, listenToMap, listenToAdding, listenToSaving]) listen();
  study.onChange(catchUp);
  study.onChange(drawSoon);
  changed();
}

showingErrors(start);
