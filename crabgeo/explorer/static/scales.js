// The sizes and colours that stand for values, shared by the map and its legend.

import { byId } from "./dom.js";
import { crabYear, inUnits, units } from "./format.js";
import { described, state } from "./state.js";

const BYCATCH_COLOURS = ["#fffdf3", "#fff6d9", "#feeab8", "#fdd79a", "#f8b983"];
const DENSITY_COLOURS = ["#f8fcf4", "#e8f5de", "#d0ebc6", "#aadbb4", "#7cc4a8"];
export const EMPTY_RADIUS = 2.2;
const LARGEST_RADIUS = 17;

const largest = (values) => values.reduce((most, value) => Math.max(most, value ?? 0), 0);

/** The stations of the year shown, each with its place in Python's lists. */
export function stationsOfYear() {
  const { stations } = described();
  if (!stations) return [];
  const indices = [...stations.year.keys()].filter((index) => stations.year[index] === state.year);
  return indices.map((index) => ({
    index,
    name: stations.name[index],
    position: [stations.longitude[index], stations.latitude[index]],
    density: inUnits(stations.t_per_nmi2[index]),
  }));
}

/** A circle's area grows with density, up to the year's largest. */
export function densityScale(stations) {
  const most = largest(stations.map(({ density }) => density));
  const radius = (density) => (density > 0 ? Math.max(LARGEST_RADIUS * Math.sqrt(density / most), 4) : EMPTY_RADIUS);
  return { most, radius };
}

/** Five classes, a power of ten each, the last of which holds the largest value. */
function classes(values, colours) {
  const top = Math.floor(Math.log10(largest(values) || 1));
  const breaks = [3, 2, 1, 0].map((below) => 10 ** (top - below));
  return { breaks, colours, colourOf: (value) => colours[breaks.filter((each) => value >= each).length] };
}

/** The cells to shade, as the controls choose them, or null. */
export function shading() {
  const kind = byId("shade").value;
  if (kind === "bycatch") return bycatchShading();
  return kind === "model" ? modelShading() : null;
}

function bycatchShading() {
  const { shapes, sums, years } = state.start.bycatch;
  const year = byId("crab-year").value;
  const cells = Object.entries(sums[byId("gear").value][year] ?? {}).map(([site, sum]) => ({
    polygons: shapes[site],
    value: inUnits(sum.known_t),
    withheld: sum.withheld,
  }));
  const when = Number(year) ? crabYear(Number(year)) : `${crabYear(years[0])} to ${crabYear(years.at(-1))}`;
  return { cells, title: `Bycatch by stat area, ${units.name}, ${when}`, ...classes(cells.map(({ value }) => value), BYCATCH_COLOURS) };
}

function modelShading() {
  const { shapes, t_per_nmi2: byYear } = described().cells;
  const values = (byYear[state.year] ?? []).map(inUnits);
  const cells = values.map((value, index) => ({ polygons: shapes[index], value }));
  return { cells, title: `Modelled density, ${units.name}/nmi², ${state.year}`, ...classes(values, DENSITY_COLOURS) };
}
