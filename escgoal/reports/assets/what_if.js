// A goal that can be moved and judged with no server, for the deck and the offline report.
// The chances mirror models/posterior/profiles.py, and a browser test holds the two together.
"use strict";

const WhatIf = (() => {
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
      recruitment: standard.recruitment && between(standard.recruitment.map(unpack)),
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

  const fishText = (count) => count.toLocaleString("en-US", { maximumFractionDigits: count < 100 ? 2 : 0 });
  const goalText = ({ lower, upper }) => (upper ? `${fishText(lower)}–${fishText(upper)}` : `${fishText(lower)} or more`);
  const isSame = (a, b) => a.lower === b.lower && (a.upper ?? null) === (b.upper ?? null);

  /** The measures that a slide's evidence gives, each as text for a goal. */
  function measuresOf(evidence) {
    if (evidence.counts) {
      const years = (isOne) => (goal) => String(evidence.counts.filter((count) => isOne(count, goal.lower, goal.upper ?? Infinity)).length);
      return {
        below: years((count, lower) => count < lower),
        within: years((count, lower, upper) => lower <= count && count <= upper),
        above: years((count, _, upper) => count > upper),
      };
    }
    if (evidence.concern) {
      const [logs, risks] = [evidence.logs, evidence.concern].map(unpack);
      const concern = (bound) => {
        const next = Math.max(1, Math.min(logs.length - 1, leading(logs, (log) => log < Math.log(bound))));
        const along = Math.max(0, Math.min(1, (Math.log(bound) - logs[next - 1]) / (logs[next] - logs[next - 1])));
        return risks[next - 1] + along * (risks[next] - risks[next - 1]);
      };
      return { concern: ({ lower }) => percentText(concern(lower)), missed: ({ lower }) => percentText(1 - concern(lower / (1 - evidence.drop))) };
    }
    const profiles = profilesOf(evidence);
    return {
      yield_mean: (goal) => percentText(chancesOf(profiles.yield, goal).mean),
      overfishing: ({ lower }) => percentText(profiles.overfishing.at(lower)),
    };
  }

  /** A band over a plot, as in what_if.css. Returns the function that moves it to a goal. */
  function band(plot, className, ...grips) {
    const track = Object.assign(document.createElement("div"), { className: "goal-track" });
    const shade = track.appendChild(Object.assign(document.createElement("div"), { className: `goal-band ${className}` }));
    shade.append(...grips);
    plot.after(track);
    return (goal) => {
      const { _size: { l, t, w, h }, xaxis } = plot._fullLayout;
      const along = (count) => Math.min(100, (100 * count) / xaxis.range[1]);
      Object.assign(track.style, { left: `${l}px`, top: `${t}px`, width: `${w}px`, height: `${h}px` });
      Object.assign(shade.style, { left: `${along(goal.lower)}%`, right: `${100 - along(goal.upper ?? Infinity)}%` });
      shade.classList.toggle("open", !goal.upper);
    };
  }

  /** A goal that is dragged along a drawn plot, moved by keys, or typed in two fields. `changed` is told each one. */
  function movable({ plot, fields, fault, start, changed }) {
    const names = { lower: "Lower bound", both: "Whole goal", upper: "Upper bound" };
    const grips = Object.entries(names).map(([part, ariaLabel]) =>
      Object.assign(document.createElement("div"), { className: `grip ${part}`, role: "slider", tabIndex: 0, ariaValueMin: 0, ariaLabel }));
    const place = band(plot, "moving", ...grips);
    const axis = () => plot._fullLayout.xaxis;
    const step = () => 10 ** Math.floor(Math.log10(axis().range[1] / 60));
    let goal;

    function show(next) {
      goal = { lower: next.lower, upper: next.upper ?? null };
      place(goal);
      [goal.lower, goal.lower, goal.upper ?? 0].forEach((at, index) => {
        const ariaValueText = index === 1 ? goalText(goal) : fishText(at);
        Object.assign(grips[index], { ariaValueNow: at, ariaValueMax: Math.max(at, axis().range[1]), ariaValueText });
      });
      [goal.lower, goal.upper].forEach((bound, index) => (fields[index].value = bound ? fishText(bound) : ""));
      fault.textContent = "";
      changed(goal);
    }

    /** Move a part of a goal by some fish, to a round number, keeping its bounds in order and on the axis. */
    function move(part, { lower, upper }, by) {
      const round = (count) => Number((Math.round(count / step()) * step()).toPrecision(12));
      const end = Math.max(round(axis().range[1] - step() / 2), upper ?? lower);
      const within = (least, count, most) => Math.max(least, Math.min(round(count), most));
      const least = Math.min(step(), lower);
      if (part === "upper") return show({ lower, upper: within(lower + step(), upper + by, end) });
      if (part === "lower") return show({ lower: within(least, lower + by, upper ? upper - step() : end), upper });
      const moved = within(least, lower + by, end - (upper - lower));
      show({ lower: moved, upper: moved + upper - lower });
    }

    function readBounds() {
      const texts = fields.map((field) => field.value.trim());
      const [lower, upper] = texts.map((text) => (/^(\d+|\d{1,3}(,\d{3})+)(\.\d+)?$/.test(text) ? Number(text.replaceAll(",", "")) : NaN));
      if (lower > 0 && lower <= 1e12 && (!texts[1] || (upper > lower && upper <= 1e12))) return show({ lower, upper: upper || null });
      fault.textContent = `The lower bound must be a number above 0, and the upper a larger one or blank. The numbers shown are still for ${goalText(goal)}.`;
    }

    Object.keys(names).forEach((part, index) => {
      const grip = grips[index];
      grip.onpointerdown = (down) => {
        const from = goal;
        down.preventDefault(); // It takes no focus, so after a drag the arrow keys do what they did before.
        document.activeElement?.blur();
        grip.setPointerCapture(down.pointerId);
        grip.onpointermove = ({ clientX }) => move(part, from, ((clientX - down.clientX) * axis().range[1]) / axis()._length);
      };
      grip.onlostpointercapture = () => (grip.onpointermove = null);
      grip.onkeydown = (event) => {
        const steps = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
        if (!steps || event.altKey) return;
        event.preventDefault();
        move(part, goal, steps * step() * (event.shiftKey ? 5 : 1));
      };
    });
    for (const field of fields) field.onchange = readBounds;
    plot.on("plotly_afterplot", () => place(goal));
    show(start);
    return { show, reset: () => show(start), refresh: () => show(goal) };
  }

  return { profilesOf, chancesOf, measuresOf, percentText, fishText, goalText, isSame, band, movable };
})();
