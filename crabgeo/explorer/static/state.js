// All that the page knows, and the history of the alternatives.
//
// An alternative is never changed, only replaced. So a step of history is just a list, and a
// result belongs to exactly the object that it was computed for.

export const BASE_COLOUR = "#56616d";
const COLOURS = ["#0b62a4", "#8e44ad", "#00838f", "#c2185b", "#5d7a00", "#3949ab", "#8d5524"];
const MOST_STEPS = 200;
const STORED_AS = "crabgeo alternatives";

export const state = {
  start: null, // what Python sent once: the stock, the backdrop and the limits
  estimator: null,
  described: {}, // by estimator: the base case, the stations and the notes
  alternatives: [],
  selectedId: null, // null is the base case
  picked: null, // the corner that the keys move: { polygon, ring, index }
  draft: null, // the corners of a boundary that is being drawn
  pointer: null, // where the next of those would go
  year: null,
};

const listeners = [];
const past = [];
const future = [];
let lastId = 0;

export const onChange = (listener) => listeners.push(listener);
export const changed = () => listeners.forEach((listener) => listener());
export const described = () => state.described[state.estimator];
export const selected = () => state.alternatives.find(({ id }) => id === state.selectedId);
export const pickedIn = ({ polygon, ring }) =>
  state.picked?.polygon === polygon && state.picked.ring === ring ? state.picked.index : null;
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

const snapshot = () => ({ alternatives: state.alternatives, selectedId: state.selectedId });

/** Mark the point that the next undo returns to. */
export function beginStep() {
  past.push(snapshot());
  if (past.length > MOST_STEPS) past.shift();
  future.length = 0;
}

function travel(from, to) {
  if (!from.length) return;
  to.push(snapshot());
  Object.assign(state, from.pop(), { picked: null });
  changed();
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

export function select(id) {
  Object.assign(state, { selectedId: id, picked: null });
  changed();
}

/** Change the selected alternative, within the step that has begun. */
export function amend(changes) {
  const before = selected();
  state.alternatives = state.alternatives.map((each) => (each === before ? { ...each, ...changes, isStarter: false } : each));
  changed();
}

export function rename(name) {
  beginStep();
  amend({ name: unusedName(name, selected()) });
}

/** The starter is the copy of the base case that the page opens with. Until it is changed, it
 * gives way to any other alternative, and so stays out of the report. */
const withoutStarter = () => state.alternatives.filter(({ isStarter }) => !isStarter);

export function add(boundaries, { isStep = true } = {}) {
  const most = state.start.most.alternatives;
  if (withoutStarter().length + boundaries.length > most) {
    throw new Error(`The explorer holds ${most} alternatives at most. Remove some first.`);
  }
  if (isStep) beginStep();
  state.alternatives = withoutStarter();
  for (const boundary of boundaries) {
    // An id is never used twice, lest a new boundary show the numbers of one that was removed.
    const id = Math.max(lastId, ...state.alternatives.map((each) => each.id)) + 1;
    lastId = id;
    const isFree = (colour) => state.alternatives.every((each) => each.colour !== colour);
    const colour = COLOURS.find(isFree) ?? COLOURS[id % COLOURS.length];
    const name = unusedName(boundary.name);
    state.alternatives = [...state.alternatives, { subareas: [], sketch: [], ...boundary, id, colour, name }];
  }
  select(state.alternatives.at(-1).id);
}

export function removeSelected() {
  beginStep();
  state.alternatives = state.alternatives.filter((each) => each !== selected());
  select(state.alternatives.at(-1)?.id ?? null);
}

export function nextName() {
  let number = 1;
  while (withoutStarter().some(({ name }) => name === `Alternative ${number}`)) number += 1;
  return `Alternative ${number}`;
}

function unusedName(wanted, owner = null) {
  const others = state.alternatives.filter((each) => each !== owner);
  const taken = new Set([state.start.own.name, ...others.map((each) => each.name)]);
  const stem = wanted.slice(0, state.start.most.letters - 5).trim() || nextName();
  let name = stem;
  for (let number = 2; taken.has(name); number += 1) name = `${stem} (${number})`;
  return name;
}

/** Give what Python needs of an alternative. */
export const forPython = ({ name, polygons, subareas }) => ({ name, polygons, subareas });

/** Keep the alternatives through a reload or a closed tab, for as long as Python runs. */
export function remember() {
  try {
    localStorage.setItem(STORED_AS, JSON.stringify({ run: state.start.run, kept: snapshot() }));
  } catch {
    // Storage is full or switched off, and a reload then starts afresh.
  }
}

export function recall() {
  try {
    const stored = JSON.parse(localStorage.getItem(STORED_AS));
    if (stored?.run !== state.start.run) return false;
    Object.assign(state, stored.kept);
    return true;
  } catch {
    return false;
  }
}
