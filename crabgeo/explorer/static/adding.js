// The ways to a new alternative: a region, a copy, a buffer, typed corners and a file.

import { ask, upload, uploadShapefile } from "./api.js";
import { byId, openDialog, say, setOptions, showingErrors, waiting } from "./dom.js";
import * as format from "./format.js";
import { toggleDrawing } from "./gestures.js";
import { add, amend, beginStep, forPython, nextName, selected, state } from "./state.js";
import { fitTo, isInView, toScreen } from "./view.js";

const MOST_CORNERS_TO_TYPE = 1000;
const SHAPEFILE_PART = /^(.+)(\.(?:shp|shx|dbf|prj|cpg))$/i;
const SHAPEFILE_EXTRA = /\.(sbn|sbx|qix|qpj|qmd|shp\.xml)$/i; // what a GIS leaves beside one
const BASE64_GROWTH = 4 / 3;

export const verticesOf = (boundary) => [...boundary.polygons, ...boundary.sketch].flat(2);
const inHand = () => selected() ?? state.start.own;

export function listenToAdding() {
  const regions = byId("add-region");
  setOptions(regions, [["", "Add a region…"], ...state.start.regions.map((name) => [name, name])]);
  regions.onchange = () => {
    const name = regions.value;
    regions.value = "";
    showingErrors(async () => addInView([await ask("region", { name })]));
  };
  byId("duplicate").onclick = () => showingErrors(duplicate);
  byId("draw").onclick = toggleDrawing;
  byId("type-corners").onclick = () => askForCorners(null);
  byId("edit-corners").onclick = () => showingErrors(() => askForCorners(inHand()));
  listenToGrowing();
  listenToFiles();
}

function duplicate() {
  if (selected()?.isStarter) amend({}); // so that it stays beside its copy
  add([{ ...inHand(), name: nextName() }]);
}

function addInView(boundaries, notes = []) {
  add(boundaries);
  const vertices = verticesOf(selected());
  if (!vertices.some((vertex) => isInView(toScreen(vertex)))) fitTo(vertices);
  say(notes.map(({ text }) => text).join(" "));
}

function listenToGrowing() {
  const dialog = byId("grow-dialog");
  const grow = async () => {
    const isOwn = !selected() || selected().isStarter;
    const boundary = forPython(isOwn ? { ...state.start.own, name: "The stock" } : selected());
    const grown = await ask("grown", { boundary, nmi: byId("grow-nmi").value });
    addInView([grown]);
    dialog.close();
  };
  byId("grow").onclick = () => openDialog(dialog);
  byId("grow-apply").onclick = () => showingErrors(grow, dialog);
  byId("grow-nmi").onkeydown = (event) => {
    if (event.key === "Enter") showingErrors(grow, dialog);
  };
}

/** Take typed corners: those of a boundary, to be changed, or with null a new list. */
function askForCorners(boundary) {
  const dialog = byId("corners-dialog");
  const ring = boundary ? onlyRing(boundary) : [];
  const lines = ring.map((vertex) => format.position(vertex, 4));
  byId("corners-text").value = lines.join("\n");
  // A corner whose line is left as it was keeps its exact position, which the text rounds.
  const exact = new Map(lines.map((line, index) => [line, ring[index]]));
  const restored = (vertex) => exact.get(format.position(vertex, 4)) ?? vertex;
  const apply = async () => {
    const { boundary: typed, notes } = await ask("corners", { text: byId("corners-text").value });
    const polygons = typed.polygons.map((rings) => rings.map((vertices) => vertices.map(restored)));
    if (boundary && boundary === selected()) {
      beginStep();
      state.picked = null;
      amend({ polygons });
      say(notes.map(({ text }) => text).join(" "));
    } else {
      addInView([{ name: nextName(), polygons }], notes);
    }
    dialog.close();
  };
  byId("corners-apply").onclick = () => showingErrors(apply, dialog);
  openDialog(dialog);
}

function onlyRing({ name, polygons }) {
  const rings = polygons.flat();
  if (rings.length !== 1 || rings[0].length > MOST_CORNERS_TO_TYPE) {
    throw new Error(`${name} is not one ring of up to ${format.number(MOST_CORNERS_TO_TYPE)} corners, so they cannot be listed.`);
  }
  return rings[0];
}

function listenToFiles() {
  const input = byId("file");
  byId("open-file").onclick = () => input.click();
  input.onchange = () => {
    openFiles([...input.files]);
    input.value = "";
  };
  document.ondragover = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = (event) => {
    document.body.classList.remove("dropping");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  };
}

function openFiles(files) {
  return showingErrors(async () => {
    for (const { name, size, send } of layersOf(files)) {
      const most = state.start.most.bytes;
      if (size > most) throw new Error(`${name} is past the explorer's limit of ${most / 1e6} MB. Cut it down to what you need.`);
      const read = await waiting(`Reading ${name}…`, send);
      const chosen = read.features.length ? await chooseFeatures(name, read) : [read.boundary];
      const joined = { text: `${name}: ${read.n_features} features were joined into one boundary.` };
      if (chosen.length) addInView(chosen, chosen.length < read.n_features ? [...read.notes, joined] : read.notes);
    }
  });
}

/** Take each file alone, but those of a shapefile together. */
function layersOf(files) {
  const layers = [];
  const shapefiles = new Map();
  for (const file of files) {
    const [, stem, suffix] = file.name.match(SHAPEFILE_PART) ?? [];
    if (stem) shapefiles.set(stem, { ...shapefiles.get(stem), [suffix.toLowerCase()]: file });
    else if (!SHAPEFILE_EXTRA.test(file.name) || files.length === 1) layers.push({ name: file.name, size: file.size, send: () => upload(file) });
  }
  for (const [name, parts] of shapefiles) {
    const size = Object.values(parts).reduce((sum, file) => sum + file.size * BASE64_GROWTH, 0);
    layers.push({ name, size, send: () => uploadShapefile(name, parts) });
  }
  return layers;
}

function chooseFeatures(fileName, { boundary, features }) {
  const dialog = byId("features-dialog");
  byId("features-text").textContent = `${fileName} holds ${features.map(({ name }) => name).join(", ")}.`;
  openDialog(dialog);
  return new Promise((resolve) => {
    let chosen = [];
    const choose = (boundaries) => () => {
      chosen = boundaries;
      dialog.close();
    };
    byId("features-each").onclick = choose(features);
    byId("features-joined").onclick = choose([boundary]);
    dialog.onclose = () => resolve(chosen);
  });
}
