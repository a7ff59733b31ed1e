// The pointer and the keys on the map: pan, zoom, drag, draw.

import { byId, say, showingErrors } from "./dom.js";
import * as format from "./format.js";
import { axisAcross, distance, handlesOf, moved, neighbours, withoutCorner } from "./outline.js";
import { grips } from "./overlay.js";
import { add, amend, beginStep, changed, nextName, pickedIn, selected, state } from "./state.js";
import { clamp, panBy, toDegrees, toScreen, view, zoomBy } from "./view.js";

const CLICK_PIXELS = 3; // a press that moves less is a click
const SNAP_PIXELS = 5;
const CLOSING_PIXELS = 9;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const overlay = byId("overlay");
let press = null; // { start, last, hasMoved, grip, drag }

export function listenToMap() {
  overlay.addEventListener("pointerdown", onPress);
  overlay.addEventListener("pointermove", onMove);
  overlay.addEventListener("pointerup", onRelease);
  overlay.addEventListener("pointercancel", () => (press = null));
  overlay.addEventListener("pointerleave", () => byId("position").replaceChildren());
  overlay.addEventListener("contextmenu", onRightClick);
  overlay.addEventListener("wheel", onWheel, { passive: false });
  overlay.addEventListener("keydown", onKey);
}

export const isDragging = () => press !== null;

function pointOf(event) {
  const { left, top } = overlay.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

const ringOf = ({ polygon, ring }) => selected().polygons[polygon][ring];

function setRing({ polygon, ring }, vertices) {
  const { polygons } = selected();
  amend({ polygons: polygons.with(polygon, polygons[polygon].with(ring, vertices)) });
}

/** Round a position as a regulation would: in line with a guide or a half degree that is near,
 * or else to the minute, and to a tenth of one when zoomed in. Alt leaves it free. */
function snapped(point, guides, event) {
  const [west, south, east, north] = state.start.limits;
  const [x, y] = toDegrees(point);
  const free = [clamp(x, west, east), clamp(y, south, north)];
  if (event.altKey) return free;
  const perDegree = view.scale > 300 ? 600 : 60;
  const halfDegrees = free.map((value) => Math.round(value * 2) / 2);
  const lines = view.scale > 50 ? [...guides, halfDegrees] : guides;
  return free.map((value, axis) => {
    const near = lines.find((guide) => Math.abs(toScreen(guide)[axis] - point[axis]) <= SNAP_PIXELS);
    return near ? near[axis] : Math.round(value * perDegree) / perDegree;
  });
}

function onPress(event) {
  if (event.button !== 0 || !event.isPrimary) return;
  const point = pointOf(event);
  press = { start: point, last: point, hasMoved: false, grip: grips.get(event.target) };
  overlay.setPointerCapture(event.pointerId);
}

function onMove(event) {
  const point = pointOf(event);
  let shown = toDegrees(point);
  if (press && event.isPrimary && (press.hasMoved || distance(press.start, point) >= CLICK_PIXELS)) {
    press.hasMoved = true;
    if (press.grip) {
      press.drag ??= beginDrag(press.grip);
      shown = press.drag([point[0] - press.start[0], point[1] - press.start[1]], event);
    } else {
      panBy(point[0] - press.last[0], point[1] - press.last[1]);
      changed();
    }
    press.last = point;
  } else if (state.draft) {
    shown = state.pointer = snapped(point, state.draft, event);
    changed();
  } else if (grips.get(event.target)?.kind === "corner") {
    const grip = grips.get(event.target);
    shown = ringOf(grip)[grip.from] ?? shown;
  }
  byId("position").textContent = format.position(shown);
}

/** Give the function that moves a grip by so many pixels from where it was pressed. */
function beginDrag(grip) {
  beginStep();
  const { from, to, kind } = grip.kind === "midpoint" ? addCorner(grip) : grip;
  const ring = ringOf(grip);
  const { handles, bends } = handlesOf(ring, kind === "edge" ? pickedIn(grip) : from);
  const anchors = kind === "edge" ? bends : handles;
  const guides = [ring[from], ...neighbours(anchors, from, to).map((index) => ring[index])];
  const axis = kind === "edge" ? axisAcross(ring, from, to) : null;
  state.picked = kind === "edge" ? null : { polygon: grip.polygon, ring: grip.ring, index: from };
  return ([dx, dy], event) => {
    const [x, y] = toScreen(ring[from]);
    const target = snapped([x + dx, y + dy], guides, event);
    if (axis !== null) target[1 - axis] = ring[from][1 - axis];
    setRing(grip, moved(ring, from, to, target, anchors));
    return target;
  };
}

function addCorner(grip) {
  const index = grip.after + 1;
  state.picked = { polygon: grip.polygon, ring: grip.ring, index };
  setRing(grip, ringOf(grip).toSpliced(index, 0, grip.point));
  return { kind: "corner", from: index, to: index };
}

function onRelease(event) {
  const released = press;
  press = null;
  if (!released || released.hasMoved) return;
  const { grip } = released;
  if (state.draft) {
    addToDraft(pointOf(event), event);
  } else if (grip?.kind === "midpoint") {
    beginStep();
    addCorner(grip);
  } else {
    state.picked = grip?.kind === "corner" ? { polygon: grip.polygon, ring: grip.ring, index: grip.from } : null;
  }
  changed();
}

function onRightClick(event) {
  const grip = grips.get(event.target);
  if (grip?.kind !== "corner") return;
  event.preventDefault();
  removeCorner({ ...grip, index: grip.from });
}

function removeCorner(corner) {
  const ring = ringOf(corner);
  const rest = withoutCorner(ring, corner.index, handlesOf(ring, corner.index).handles);
  if (rest.length < 3) return say("A boundary needs three corners at least.");
  beginStep();
  state.picked = null;
  setRing(corner, rest);
}

function onWheel(event) {
  event.preventDefault();
  if (press) return;
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
  zoomBy(Math.exp(-pixels / 500), pointOf(event));
  changed();
}

function onKey(event) {
  if (press || event.ctrlKey || event.metaKey || event.altKey) return;
  const isErase = event.key === "Delete" || event.key === "Backspace";
  if (event.key === "Escape") Object.assign(state, { draft: null, picked: null });
  else if (event.key === "Enter" && state.draft) finishDraft();
  else if (isErase && state.draft) state.draft.pop();
  else if (isErase && state.picked) removeCorner(state.picked);
  else if (event.key in ARROWS) onArrow(ARROWS[event.key], event.shiftKey ? 10 : 1);
  else if (event.key === "+" || event.key === "=") zoomBy(1.5);
  else if (event.key === "-") zoomBy(1 / 1.5);
  else return;
  event.preventDefault();
  changed();
}

function onArrow([east, north], minutes) {
  if (!state.picked) return panBy(-60 * east, 60 * north);
  const ring = ringOf(state.picked);
  const { index } = state.picked;
  const target = [ring[index][0] + (east * minutes) / 60, ring[index][1] + (north * minutes) / 60];
  beginStep();
  setRing(state.picked, moved(ring, index, index, target, handlesOf(ring, index).handles));
  byId("position").textContent = format.position(target);
}

export function toggleDrawing() {
  Object.assign(state, { draft: state.draft ? null : [], pointer: null, picked: null });
  overlay.focus();
  changed();
}

/** A click on the first corner or the last, as a double click is, ends the drawing. */
function addToDraft(point, event) {
  const ends = state.draft.length ? [state.draft[0], state.draft.at(-1)] : [];
  if (ends.some((end) => distance(toScreen(end), point) <= CLOSING_PIXELS)) finishDraft();
  else state.draft.push(snapped(point, state.draft, event));
}

function finishDraft() {
  if (state.draft.length < 3) return say("A boundary needs three corners at least.");
  const polygons = [[state.draft]];
  state.draft = null;
  showingErrors(() => add([{ name: nextName(), polygons }]));
}
