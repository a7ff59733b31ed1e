// The key to the map.

import { byId, html, svg } from "./dom.js";
import * as format from "./format.js";
import { LEGAL_COLOUR } from "./ground.js";
import { densityScale, EMPTY_RADIUS, shading, stationsOfYear } from "./scales.js";
import { BASE_COLOUR, state } from "./state.js";

const entry = (mark, text) => html("span", {}, mark, text);

function dot(kind, r) {
  return svg("svg", { width: 2 * r + 2, height: 12 }, svg("circle", { cx: r + 1, cy: 6, r, class: `station ${kind}` }));
}

function line(stroke, dashes) {
  return svg("svg", { width: 20, height: 12 }, svg("path", { d: "M0 6h20", stroke, "stroke-width": 1.8, "stroke-dasharray": dashes }));
}

function patch(kind) {
  return svg("svg", { width: 18, height: 12 }, svg("path", { d: "M1 1h16v10h-16z", class: kind }));
}

export function drawLegend() {
  const lines = [entry(line(BASE_COLOUR, "7 4"), "as assessed")];
  if (byId("show-legal").checked) lines.push(entry(line(LEGAL_COLOUR, "none"), "legal line"));
  if (state.start.excluded) lines.push(entry(patch("excluded"), "excluded"));
  if (state.start.zones.length) lines.push(entry(patch("zone"), "zone"));
  byId("legend").replaceChildren(html("div", {}, ...stationEntries(), ...lines), html("div", {}, ...shadeEntries()));
}

function stationEntries() {
  const stations = stationsOfYear();
  if (!stations.length) return [];
  const { most, radius } = densityScale(stations);
  const samples = most > 0 ? [most / 12, most / 3].map((density) => Number(density.toPrecision(1))) : [];
  const isWeighed = stations.some(({ density }) => density !== null);
  return [
    html("b", {}, `Stations, ${format.units.name}/nmi²`),
    entry(dot("empty", EMPTY_RADIUS), isWeighed ? "0" : "not weighed"),
    ...samples.map((density) => entry(dot("inside", radius(density)), format.number(density))),
    entry(dot("came-in", 4), "came in"),
    entry(dot("dropped-out", 4), "dropped out"),
    entry(dot("outside", 4), "outside both"),
  ];
}

function shadeEntries() {
  const shade = shading();
  if (!shade) return [];
  const { title, cells, breaks, colours } = shade;
  if (!cells.length) return [html("b", {}, title), "none"];
  const names = [`under ${format.number(breaks[0])}`, ...breaks.map((least) => `${format.number(least)}+`)];
  const entries = colours.map((background, index) => entry(html("i", { class: "shade", style: { background } }), names[index]));
  if (cells.some(({ withheld }) => withheld)) entries.push(entry(html("i", { class: "shade withheld" }), "some or all withheld"));
  return [html("b", {}, title), ...entries];
}
