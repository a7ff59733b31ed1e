// All that the page knows, and the history of the alternatives.
//
// An alternative is never changed, only replaced. So a step of history is just a list, and a
// result belongs to exactly the object that it was computed for.

export const BASE_COLOUR = "#56616d";
export const BASE_NAME = "As assessed";
const COLOURS = ["#0b62a4", "#8e44ad", "#00838f", "#c2185b", "#5d7a00", "#3949ab", "#8d5524"];
const MOST_STEPS = 200;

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
  state.alternatives = state.alternatives.map((each) => (each === before ? { ...each, ...changes } : each));
  changed();
}

export function rename(name) {
  beginStep();
  amend({ name: unusedName(name, selected()) });
}

export function add(boundaries, { isStep = true } = {}) {
  const most = state.start.most.alternatives;
  if (state.alternatives.length + boundaries.length > most) {
    throw new Error(`The explorer holds ${most} alternatives at most. Remove some first.`);
  }
  if (isStep) beginStep();
  for (const boundary of boundaries) {
    const id = Math.max(0, ...state.alternatives.map((each) => each.id)) + 1;
    const colour = COLOURS[(id - 1) % COLOURS.length];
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
  while (state.alternatives.some(({ name }) => name === `Alternative ${number}`)) number += 1;
  return `Alternative ${number}`;
}

function unusedName(wanted, owner = null) {
  const others = state.alternatives.filter((each) => each !== owner);
  const taken = new Set([BASE_NAME, ...others.map((each) => each.name)]);
  const stem = wanted.slice(0, state.start.most.letters - 5).trim() || nextName();
  let name = stem;
  for (let number = 2; taken.has(name); number += 1) name = `${stem} (${number})`;
  return name;
}

/** Give what Python needs of an alternative. */
export const forPython = ({ name, polygons, subareas }) => ({ name, polygons, subareas });

/** Keep the alternatives through a reload of the page. */
export function remember() {
  try {
    sessionStorage.setItem(state.start.run, JSON.stringify(snapshot()));
  } catch {
    // Storage is full or switched off, and a reload then starts afresh.
  }
}

export function recall() {
  try {
    const kept = JSON.parse(sessionStorage.getItem(state.start.run));
    Object.assign(state, kept);
    return kept !== null;
  } catch {
    return false;
  }
}
