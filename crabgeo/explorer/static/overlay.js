// What lies over the ground: the outlines, the stations, and the handles of the selected boundary.

import { byId, svg } from "./dom.js";
import * as format from "./format.js";
import { axisAcross, distance, halfway, handlesOf, run } from "./outline.js";
import { shownResult } from "./results.js";
import { densityScale, stationsOfYear } from "./scales.js";
import { BASE_COLOUR, described, pickedIn, selected, state } from "./state.js";
import { isInView, linePath, polygonsPath, toScreen } from "./view.js";

const ROOM_FOR_MIDPOINT = 44;
const CURSORS = { 0: "ew-resize", 1: "ns-resize", null: "move" };

/** What each handle's element stands for: its kind, its ring, and its vertices. */
export const grips = new WeakMap();

export function drawOverlay() {
  byId("overlay").classList.toggle("drawing", state.draft !== null);
  byId("outlines").replaceChildren(...outlines());
  byId("stations").replaceChildren(...stations());
  byId("handles").replaceChildren(...(state.draft ? draft() : handles()));
}

function outlines() {
  const path = (boundary, look) => svg("path", { d: polygonsPath([...boundary.polygons, ...boundary.sketch]), fill: "none", ...look });
  const current = selected();
  const others = state.alternatives.filter((each) => each !== current);
  const { excluded, zones } = state.start;
  const paths = [
    ...(excluded ? [svg("path", { d: polygonsPath(excluded), class: "excluded" })] : []),
    ...zones.map((zone) => svg("path", { d: polygonsPath(zone), class: "zone" })),
    path(state.start.own, { stroke: BASE_COLOUR, "stroke-width": 2, "stroke-dasharray": "7 4" }),
    ...others.map((each) => path(each, { stroke: each.colour, "stroke-width": 1.3, opacity: 0.8 })),
  ];
  if (!current) return paths;
  // A tint would falsify the colours of shaded cells.
  const tint = byId("shade").value === "none" ? { fill: current.colour, "fill-opacity": 0.08 } : {};
  return [...paths, path(current, { stroke: current.colour, "stroke-width": 2.5, ...tint })];
}

function stations() {
  const before = described().base.counted;
  const now = shownResult()?.counted ?? before;
  const shown = stationsOfYear().filter(({ position }) => position[0] !== null);
  const { radius } = densityScale(shown);
  shown.sort((one, other) => other.density - one.density);
  return shown.map(({ index, name, position, density }) => {
    const [cx, cy] = toScreen(position);
    const kind = standing(before?.[index] === "1", now?.[index] === "1");
    const hasMoved = kind === "came-in" || kind === "dropped-out";
    const r = Math.max(radius(density), hasMoved ? 3.2 : 0);
    const caught = density === null ? "not weighed" : `${format.number(density)} ${format.units.name}/nmi²`;
    const title = svg("title", {}, `${name}: ${caught}, ${kind.replace("-", " ")}`);
    return svg("circle", { cx, cy, r, class: `station ${kind} ${density > 0 ? "" : "empty"}` }, title);
  });
}

function standing(wasInside, isInside) {
  if (isInside) return wasInside ? "inside" : "came-in";
  return wasInside ? "dropped-out" : "outside";
}

function handles() {
  const current = selected();
  if (!current) return [];
  const layers = { edges: [], midpoints: [], corners: [] };
  current.polygons.forEach((rings, polygon) =>
    rings.forEach((vertices, ring) => addHandles(layers, vertices, { polygon, ring }, current.colour)),
  );
  const place = shownResult()?.place;
  const [cx, cy] = place ? toScreen(place) : [];
  const crossing = place ? [svg("circle", { cx, cy, r: 13, class: "crossing" })] : [];
  return [...layers.edges, ...layers.midpoints, ...layers.corners, ...crossing];
}

function addHandles(layers, vertices, where, colour) {
  const picked = pickedIn(where);
  const { handles: indices, bends } = handlesOf(vertices, picked);
  const gripped = (element, grip) => {
    grips.set(element, { ...where, ...grip });
    return element;
  };
  for (const [from, to] of pairs(bends)) {
    const d = linePath(run(vertices, from, to).map((index) => vertices[index]));
    const cursor = CURSORS[axisAcross(vertices, from, to)];
    layers.edges.push(gripped(svg("path", { d, class: "edge", stroke: colour, cursor }), { kind: "edge", from, to }));
  }
  for (const [from, to] of pairs(indices)) {
    const [cx, cy] = toScreen(vertices[from]);
    if (isInView([cx, cy], 10)) {
      const r = indices.length > 60 ? 3.5 : 5;
      const corner = svg("circle", { cx, cy, r, stroke: colour, class: from === picked ? "corner picked" : "corner" });
      const reach = svg("circle", { cx, cy, r: r + 5, class: "reach" });
      const grip = { kind: "corner", from, to: from };
      layers.midpoints.push(gripped(reach, grip));
      layers.corners.push(gripped(corner, grip));
    }
    if (distance([cx, cy], toScreen(vertices[to])) >= ROOM_FOR_MIDPOINT) {
      const { after, point } = halfway(vertices, from, to);
      const [x, y] = toScreen(point);
      const diamond = svg("path", { d: `M${x} ${y - 6}l6 6l-6 6l-6 -6z`, fill: colour, class: "midpoint" });
      layers.midpoints.push(gripped(diamond, { kind: "midpoint", after, point }));
    }
  }
}

const pairs = (indices) => indices.map((index, place) => [index, indices[(place + 1) % indices.length]]);

function draft() {
  const line = state.pointer ? [...state.draft, state.pointer] : state.draft;
  if (!line.length) return [];
  const corners = state.draft.map(toScreen).map(([cx, cy]) => svg("circle", { cx, cy, r: 5, class: "draft" }));
  return [svg("path", { d: linePath(line), class: "draft" }), ...corners];
}
