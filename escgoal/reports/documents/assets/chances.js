// A goal's chances, from the sorted ends of the interval of escapement on which each draw meets a standard.
// This mirrors models/profiles.py, and a browser test holds the two together.
"use strict";

function unpack(text) {
  return new Float64Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

/** How many of the sorted values pass a test that holds for a first stretch of them. */
function leading(sorted, passes) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(sorted[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The three profiles of one percent of the maximum, each with its value at an escapement and its mean over a range. */
function profilesOf(standard) {
  const past = (sorted, lower, upper) =>
    sorted.reduce((sum, value) => sum + Math.min(upper, Math.max(lower, value)) - lower, 0) / sorted.length / (upper - lower);
  const between = ([starts, ends]) => ({
    at: (x) => (leading(starts, (start) => start <= x) - leading(ends, (end) => end < x)) / starts.length,
    mean: (lower, upper) => past(ends, lower, upper) - past(starts, lower, upper),
  });
  const [starts, ends] = standard.yield.map(unpack);
  return {
    yield: between([starts, ends]),
    recruitment: between(standard.recruitment.map(unpack)),
    // Overfished is everything short of a draw's interval for yield.
    overfishing: {
      at: (x) => (starts.length - leading(starts, (start) => start <= x)) / starts.length,
      mean: (lower, upper) => past(starts, lower, upper),
    },
  };
}

function chancesOf(profile, { lower, upper }) {
  return { at_lower: profile.at(lower), at_upper: upper && profile.at(upper), mean: upper && profile.mean(lower, upper) };
}

/** Whole percents, with halves rounded to even as in the tables, that never close an open question. */
function percentText(share) {
  if (share === null) return "–";
  if (share > 0 && share < 0.005) return "<1%";
  if (share >= 0.995 && share < 1) return ">99%";
  const scaled = share * 100;
  return `${scaled % 1 === 0.5 ? 2 * Math.round(scaled / 2) : Math.round(scaled)}%`;
}
