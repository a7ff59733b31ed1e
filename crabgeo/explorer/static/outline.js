// Reshaping one ring of a boundary. Each function gives a new ring, and a vertex that is not
// moved keeps its exact value.
//
// A coast or a buffer has hundreds of vertices. Only those that matter at the present zoom get
// handles, and those between stretch along. An edge runs from one bend to the next.

import { toScreen } from "./view.js";

const FEW_VERTICES = 16; // a ring of no more has a handle on each
const STRAY_PIXELS = 2.5; // how far a vertex without a handle may lie from the line between two
const ROOM_PIXELS = 20; // a bend with such room on either side gets a handle, however slight
const LEAST_BEND = Math.sin((4 * Math.PI) / 180);
const NEARLY_ALONG = Math.tan((6 * Math.PI) / 180);

export const distance = ([x, y], [toX, toY]) => Math.hypot(toX - x, toY - y);

/** Give the indices of a ring's handles, and of those among them where it bends. A `picked`
 * vertex always has a handle. */
export function handlesOf(ring, picked = null) {
  const points = ring.map(toScreen);
  const salient = salientVertices(points).add(picked);
  const isPlainCorner = (index) => {
    const [before, at, after] = [points.at(index - 1), points[index], points[(index + 1) % ring.length]];
    return Math.min(distance(before, at), distance(at, after)) >= ROOM_PIXELS && isBend(before, at, after);
  };
  const handles = [...ring.keys()].filter((index) => ring.length <= FEW_VERTICES || salient.has(index) || isPlainCorner(index));
  const bends = handles.filter((index, place) =>
    isBend(points[handles.at(place - 1)], points[index], points[handles[(place + 1) % handles.length]]),
  );
  return { handles, bends: bends.length >= 3 ? bends : handles };
}

function isBend(before, at, after) {
  const [inX, inY, outX, outY] = [at[0] - before[0], at[1] - before[1], after[0] - at[0], after[1] - at[1]];
  const sine = (inX * outY - inY * outX) / (distance(before, at) * distance(at, after));
  return Math.abs(sine) > LEAST_BEND || inX * outX + inY * outY < 0;
}

/** Douglas and Peucker's simplification, starting from two vertices that are far apart. */
function salientVertices(points) {
  const farthest = (indices, measure) => indices.reduce((best, index) => (measure(index) > measure(best) ? index : best));
  const all = [...points.keys()];
  const first = farthest(all, (index) => distance(points[0], points[index]));
  const second = farthest(all, (index) => distance(points[first], points[index]));
  const kept = new Set([first, second]);
  const spans = [[first, second], [second, first]];
  while (spans.length) {
    const [from, to] = spans.pop();
    const between = run(points, from, to).slice(1, -1);
    if (!between.length) continue;
    const stray = (index) => distanceToSide(points[index], points[from], points[to]);
    const worst = farthest(between, stray);
    if (stray(worst) > STRAY_PIXELS) {
      kept.add(worst);
      spans.push([from, worst], [worst, to]);
    }
  }
  return kept;
}

function distanceToSide(point, from, to) {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const along = ((point[0] - from[0]) * dx + (point[1] - from[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return distance(point, [from[0] + share * dx, from[1] + share * dy]);
}

/** List the indices from one vertex forward to another, with both. */
export function run(ring, from, to) {
  const length = ((to - from + ring.length) % ring.length) + 1;
  return Array.from({ length }, (_, step) => (from + step) % ring.length);
}

/** Give the nearest of some rising indices before `from`, and the nearest after `to`. */
export function neighbours(indices, from, to = from) {
  return [indices.findLast((index) => index < from) ?? indices.at(-1), indices.find((index) => index > to) ?? indices[0]];
}

/** Move the vertices `from` to `to` so that the first lands on `target`, and stretch the line on
 * either side as far as the nearest of the `anchors`. */
export function moved(ring, from, to, target, anchors) {
  const origin = ring[from];
  const result = [...ring];
  const shift = (index, share) => {
    result[index] = ring[index].map((value, axis) =>
      share === 1 && value === origin[axis] ? target[axis] : value + share * (target[axis] - origin[axis]),
    );
  };
  const [before, after] = neighbours(anchors, from, to);
  for (const side of [run(ring, before, from), run(ring, to, after).reverse()]) {
    const lengths = lengthsAlong(side.map((index) => ring[index]));
    side.forEach((index, place) => shift(index, lengths[place] / (lengths.at(-1) || 1)));
  }
  for (const index of run(ring, from, to)) shift(index, 1);
  return result;
}

function lengthsAlong(line) {
  let total = 0;
  return line.map((point, place) => (total += place ? distance(line[place - 1], point) : 0));
}

/** Tell which way an edge moves: 0 for east and west, 1 for north and south, null for any. */
export function axisAcross(ring, from, to) {
  const [[x, y], [toX, toY]] = [toScreen(ring[from]), toScreen(ring[to])];
  const [wide, tall] = [Math.abs(toX - x), Math.abs(toY - y)];
  if (wide <= tall * NEARLY_ALONG) return 0;
  return tall <= wide * NEARLY_ALONG ? 1 : null;
}

/** Give the point halfway between two handles, and the index of the vertex that it follows. */
export function halfway(ring, from, to) {
  const indices = run(ring, from, to);
  const lengths = lengthsAlong(indices.map((index) => ring[index]));
  const half = lengths.at(-1) / 2;
  const place = Math.max(lengths.findIndex((length) => length >= half), 1);
  const share = (half - lengths[place - 1]) / (lengths[place] - lengths[place - 1] || 1);
  const [start, end] = [ring[indices[place - 1]], ring[indices[place]]];
  return { after: indices[place - 1], point: start.map((value, axis) => value + share * (end[axis] - value)) };
}

/** Take out a handle, and join the handles on either side by a straight edge. */
export function withoutCorner(ring, index, handles) {
  const gone = new Set(run(ring, ...neighbours(handles, index)).slice(1, -1));
  return ring.filter((_, each) => !gone.has(each));
}
