// The canvas under the boundaries: sea, shading, depths, land, legal lines and graticule.

import { byId } from "./dom.js";
import * as format from "./format.js";
import { distance } from "./outline.js";
import { densityScale, shading, stationsOfYear } from "./scales.js";
import { state } from "./state.js";
import { clamp, isInView, linePath, polygonsPath, toDegrees, toScreen, view } from "./view.js";

export const LEGAL_COLOUR = "#a3542b";
export const DEPTH_COLOUR = "#9dbbd0";
const GRID_STEPS_DEGREES = [1 / 60, 1 / 12, 1 / 6, 0.5, 1, 2, 5, 10];
const FONT = "11px system-ui, sans-serif";
const LETTER_PIXELS = 9;

let lastDrawn;

/** Draw it, unless nothing that it shows has changed, as when a corner is dragged. */
export function drawGround() {
  const controls = [...byId("layers").querySelectorAll("input, select")];
  const shown = JSON.stringify([view, state.estimator, state.year, controls.map((each) => [each.value, each.checked])]);
  if (shown === lastDrawn) return;
  lastDrawn = shown;

  const canvas = byId("ground");
  canvas.width = view.width * devicePixelRatio;
  canvas.height = view.height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: FONT, lineJoin: "round", fillStyle: "#eaf2f8" });
  pen.fillRect(0, 0, view.width, view.height);

  const { land, contours, legal, islands } = state.start.backdrop;
  drawShading(pen);
  if (byId("show-depths").checked) drawContours(pen, contours, Object.values(islands).map(toScreen));
  const coast = new Path2D(polygonsPath(land));
  pen.fillStyle = "#d9d3c3";
  pen.fill(coast, "evenodd");
  stroke(pen, coast, "#8f8873", 0.7);
  if (byId("show-legal").checked) drawLegalLines(pen, legal);
  drawGraticule(pen);
  if (view.scale > 45) drawIslandNames(pen, islands);
  drawScaleBar(pen);
}

function stroke(pen, path, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth });
  pen.stroke(path);
}

function write(pen, text, x, y, colour, textAlign = "left") {
  Object.assign(pen, { textAlign, fillStyle: colour, strokeStyle: "#ffffffb0", lineWidth: 3 });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** Of some places for the left end of a name, give the first that is least hidden by stations. */
function clearest(places, width) {
  const stations = stationsOfYear().filter(({ position }) => position[0] !== null);
  const { radius } = densityScale(stations);
  const hidden = ([left, baseline]) =>
    stations.reduce((sum, { position, density }) => {
      const [x, y] = toScreen(position);
      const nearest = [clamp(x, left, left + width), clamp(y, baseline - LETTER_PIXELS, baseline)];
      return sum + Math.max(radius(density) + 1 - distance([x, y], nearest), 0);
    }, 0);
  return places.reduce((best, place) => (hidden(place) < hidden(best) ? place : best));
}

function drawIslandNames(pen, islands) {
  const shore = view.scale * 0.1;
  for (const [name, place] of Object.entries(islands)) {
    const [x, y] = toScreen(place);
    const { width } = pen.measureText(name);
    const lefts = [0.5, 0.75, 0.25, 1, 0].map((share) => x - share * width);
    const overOrUnder = [12 + shore, -4 - shore, 18 + shore].flatMap((down) => lefts.map((left) => [left, y + down]));
    const beside = [[x + 2 * shore, y + 4], [x - 2 * shore - width, y + 4]];
    write(pen, name, ...clearest([...overOrUnder, ...beside], width), "#5c5645");
  }
}

function drawShading(pen) {
  const shade = shading();
  const hatching = hatchPattern(pen);
  for (const { polygons, value, withheld } of shade?.cells ?? []) {
    const path = new Path2D(polygonsPath(polygons));
    if (value > 0) {
      pen.fillStyle = shade.colourOf(value);
      pen.fill(path, "evenodd");
    }
    if (withheld) {
      pen.fillStyle = hatching;
      pen.fill(path, "evenodd");
    }
    stroke(pen, path, "#ffffff90", 0.8);
  }
}

function hatchPattern(pen) {
  const tile = new OffscreenCanvas(9, 9);
  stroke(tile.getContext("2d"), new Path2D("M0 9L9 0"), "#55607060", 0.8);
  return pen.createPattern(tile, "repeat");
}

function drawContours(pen, contours, islands) {
  const hasRoom = (point) => isInView(point, -70) && islands.every((island) => distance(point, island) > 90);
  for (const [depth, lines] of Object.entries(contours)) {
    stroke(pen, new Path2D(lines.map(linePath).join("")), DEPTH_COLOUR, depth === "200" ? 1.2 : 0.7);
    const inView = lines.map((line) => line.map(toScreen).filter(hasRoom));
    const longest = inView.reduce((best, line) => (line.length > best.length ? line : best), []);
    if (longest.length) write(pen, `${depth} m`, ...longest[Math.floor(longest.length / 8)], "#5f87a3", "center");
  }
}

function drawLegalLines(pen, legal) {
  for (const polygons of Object.values(legal)) stroke(pen, new Path2D(polygonsPath(polygons)), LEGAL_COLOUR, 1);
  const taken = [];
  for (const [name, polygons] of Object.entries(legal)) {
    const place = placeForName(polygons[0][0], pen.measureText(name).width);
    if (!place || taken.includes(String(place))) continue;
    taken.push(String(place));
    write(pen, name, ...place, LEGAL_COLOUR);
  }
}

/** Find room just inside a region's northern or southern edge, where that is a parallel in view. */
function placeForName(ring, width) {
  const points = ring.map(toScreen);
  const heights = points.map(([, y]) => y);
  for (const [level, offset] of [[Math.min(...heights), 14], [Math.max(...heights), -6]]) {
    const along = points.filter(([, y]) => Math.abs(y - level) < 0.01).map(([x]) => x);
    const left = Math.max(Math.min(...along), 50) + 8;
    const right = Math.min(Math.max(...along), view.width);
    if (left + width < right && level > 20 && level < view.height - 30) {
      const lefts = [0, 12, 24, 36, 48, 60].map((step) => left + step).filter((each) => each + width < right);
      return clearest(lefts.map((each) => [each, level + offset]), width);
    }
  }
  return null;
}

function drawGraticule(pen) {
  const [west, north] = toDegrees([0, 0]);
  const [east, south] = toDegrees([view.width, view.height]);
  const short = (text) => text.replace("00′", "");
  for (const longitude of multiples(west, east, 90 / view.scale)) {
    const [x] = toScreen([longitude, south]);
    stroke(pen, new Path2D(`M${x} 0V${view.height}`), "#23405a14", 1);
    write(pen, short(format.longitude(longitude)), x, view.height - 5, "#5a6877", "center");
  }
  for (const latitude of multiples(south, north, 40 / view.scale)) {
    const [, y] = toScreen([west, latitude]);
    stroke(pen, new Path2D(`M0 ${y}H${view.width}`), "#23405a14", 1);
    if (y < view.height - 45) write(pen, short(format.latitude(latitude)), 4, y + 4, "#5a6877");
  }
}

function multiples(from, to, leastStep) {
  const step = GRID_STEPS_DEGREES.find((each) => each >= leastStep) ?? 20;
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** The scale is that of the latitude where the bar stands. */
function drawScaleBar(pen) {
  const y = view.height - 26;
  const [, latitude] = toDegrees([0, y]);
  const pixelsPerNmi = view.scale / (60 * Math.cos((latitude * Math.PI) / 180));
  const nmi = [500, 200, 100, 50, 20, 10, 5, 2, 1].find((each) => each * pixelsPerNmi < 130) ?? 0.5;
  stroke(pen, new Path2D(`M12 ${y - 4}v4h${nmi * pixelsPerNmi}v-4`), "#1c2733", 1.2);
  write(pen, `${nmi} nmi`, 18 + nmi * pixelsPerNmi, y, "#1c2733");
}
