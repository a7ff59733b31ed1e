// Each alternative's result. One question is out at a time, always about the newest shape, so a
// fast drag skips shapes and never queues them.

import { ask } from "./api.js";
import { changed, described, forPython, selected, state } from "./state.js";

const results = { design: new WeakMap(), spatial: new WeakMap() };
let lastShown = {}; // the newest answer for the alternative in hand
let isAsking = false;

/** The result of exactly this shape, if it has come. */
export const resultOf = (alternative) => results[state.estimator].get(alternative);

/** The selected alternative's result or, in the middle of a move, that of a moment ago. */
export function shownResult() {
  const alternative = selected();
  if (!alternative) return described().base;
  const isSame = lastShown.id === alternative.id && lastShown.estimator === state.estimator;
  return resultOf(alternative) ?? (isSame ? lastShown.result : null);
}

const nextToAsk = () => [selected(), ...state.alternatives].find((each) => each && !resultOf(each));

export const isStale = () => Boolean(nextToAsk());

export async function catchUp() {
  const alternative = nextToAsk();
  if (isAsking || !alternative) return;
  const { estimator } = state;
  isAsking = true;
  const result = await ask("result", { estimator, boundary: forPython(alternative) }).catch(
    (error) => ({ error: error.message, place: error.place, notes: [] }),
  );
  isAsking = false;
  results[estimator].set(alternative, result);
  if (alternative.id === state.selectedId) lastShown = { id: alternative.id, estimator, result };
  changed();
}
