// The biomass series of the selected alternative, over that of the base case.

import { byId, svg } from "./dom.js";
import * as format from "./format.js";
import { shownResult } from "./results.js";
import { described, selected, state } from "./state.js";

const MARGIN = { left: 56, right: 10, top: 8, bottom: 20 };
const GREY = "#98a2ad";

let yearAt = () => null;

/** Give the year under the pointer. */
export const yearOfClick = (event) => yearAt(event.clientX - byId("chart").getBoundingClientRect().left);

export function drawChart() {
  const chart = byId("chart");
  const { base } = described();
  const result = shownResult();
  const lines = [[base, GREY]];
  if (selected() && result?.series) lines.push([result, selected().colour]);

  const { width, height } = chart.getBoundingClientRect();
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const years = lines.flatMap(([{ series }]) => series.year);
  const [first, last] = [Math.min(...years) - 0.5, Math.max(...years) + 0.5];
  const x = (year) => MARGIN.left + ((year - first) / (last - first)) * (right - MARGIN.left);
  yearAt = (left) => first + ((left - MARGIN.left) / (right - MARGIN.left)) * (last - first);

  const values = lines.flatMap(([{ series }]) => [...series.biomass_t, ...series.smoothed_t]).filter((value) => value > 0).map(format.inUnits);
  const axis = (byId("log-scale").checked ? logAxis : plainAxis)(values.length ? values : [1]);
  const level = (value) => bottom - axis.share(value) * (bottom - MARGIN.top);
  const y = (tonnes) => level(format.inUnits(tonnes));
  const yearStep = last - first > 25 ? 10 : last - first > 10 ? 5 : 2;

  chart.replaceChildren(
    svg("path", { d: `M${x(state.year ?? last)} ${MARGIN.top}V${bottom}`, stroke: "#e0eef9", "stroke-width": 7 }),
    ...axis.ticks.flatMap((tick) => [
      svg("path", { d: `M${MARGIN.left} ${level(tick)}H${right}`, stroke: "#e6ebf0" }),
      svg("text", { x: MARGIN.left - 6, y: level(tick) + 4, "text-anchor": "end" }, format.number(tick)),
    ]),
    ...[...new Set(years)]
      .filter((year) => year % yearStep === 0)
      .map((year) => svg("text", { x: x(year), y: height - 4, "text-anchor": "middle" }, String(year))),
    ...lines.flatMap(([each, colour]) => seriesMarks(each, colour, x, y)),
  );
}

function seriesMarks({ series, row }, colour, x, y) {
  const known = (values) => series.year.map((year, index) => [year, values[index]]).filter(([, value]) => value !== null);
  const line = known(series.smoothed_t).map(([year, value], index) => `${index ? "L" : "M"}${x(year)} ${y(value)}`);
  const marks = known(series.biomass_t).map(([year, value]) => {
    const look = value > 0 ? { fill: colour } : { fill: "white", stroke: colour };
    return svg("circle", { cx: x(year), cy: y(value), r: 2.2, ...look }, svg("title", {}, `${year}: ${format.weight(value)}`));
  });
  marks.push(svg("path", { d: line.join(""), fill: "none", stroke: colour, "stroke-width": 1.8 }));
  if (row.bmsy_t > 0) {
    const d = `M${MARGIN.left} ${y(row.bmsy_t)}H${x(series.year.at(-1))}`;
    marks.push(svg("path", { d, stroke: colour, "stroke-dasharray": "4 3" }));
  }
  return marks;
}

function plainAxis(values) {
  const most = Math.max(...values);
  const power = 10 ** Math.floor(Math.log10(most / 4));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => most / each <= 5);
  const steps = Math.ceil(most / step);
  return {
    ticks: Array.from({ length: steps + 1 }, (_, index) => index * step),
    share: (value) => value / (steps * step),
  };
}

/** A survey without crab has no logarithm, and sits on the axis as an open dot. */
function logAxis(values) {
  const high = Math.log10(Math.max(...values)) + 0.1;
  const low = Math.max(Math.floor(Math.log10(Math.min(...values))), Math.floor(high) - 6);
  return {
    ticks: Array.from({ length: Math.floor(high) - low + 1 }, (_, index) => 10 ** (low + index)),
    share: (value) => Math.max((Math.log10(value) - low) / (high - low), 0),
  };
}
