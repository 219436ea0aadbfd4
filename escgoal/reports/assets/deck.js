// Shows decks in the frame that decks/web.py writes: slides, a stock switcher, and a what-if that is never saved.
"use strict";

/**
 * `choose(index)` is to answer with `show(names, index, deck)`, at once or after asking a server.
 * `memory` holds the place and each stock's what-if. It is changed here, and `remember` is then called.
 */
function presenter(root, choose, memory = {}, remember = () => {}) {
  const part = (selector) => root.querySelector(selector);
  const [stage, switcher, tabs] = [part(".deck-stage"), part("select"), part(".deck-tabs")];
  const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
  let [slides, at, whatIf, arriveAt] = [[], 0, null, null];

  function addWhatIf(slide, plot, { start, recorded, measures, evidence }) {
    const measured = WhatIf.measuresOf(evidence);
    const key = `${memory.index} ${memory.name} ${WhatIf.goalText(start)}`;
    const earlier = memory.goals?.[key];
    const current = recorded.find((goal) => goal.name === "Current");
    if (current) {
      const place = WhatIf.band(plot, "current");
      plot.on("plotly_afterplot", () => place(current));
      place(current);
    }
    // The goals on record keep the rows that they came with, and any other gets one more.
    const body = slide.querySelector("tbody");
    const moved = body.lastElementChild.cloneNode(true);
    body.rows[recorded.length]?.remove();
    body.append(moved);
    moved.classList.add("moved");
    if (current) body.rows[0].classList.add("current");

    function changed(goal) {
      memory.goals = { ...memory.goals, [key]: goal };
      remember();
      const same = recorded.findLastIndex((own) => WhatIf.isSame(own, goal));
      moved.querySelector("span").textContent = `What-if\n${WhatIf.goalText(goal)}`;
      measures.forEach((name, index) => (moved.cells[index + 1].textContent = measured[name](goal)));
      [...body.rows].forEach((row, index) => row.classList.toggle("shaded", index === (same < 0 ? recorded.length : same)));
    }

    whatIf = WhatIf.movable({ plot, fields: [...slide.querySelectorAll("input")], fault: slide.querySelector("[role=alert]"), start, changed });
    if (earlier) whatIf.show(earlier);
  }

  function build({ html, figure, whatIf: movable }) {
    // The server has escaped all text in it.
    const slide = create("template", { innerHTML: html }).content.firstElementChild;
    const plot = slide.querySelector(".slide-plot");
    const drawn = () => {
      if (movable && !slide.dataset.drawn && slide.isConnected) addWhatIf(slide, plot, movable);
      slide.dataset.drawn = "yes";
    };
    if (plot) Figures.keepDrawn(plot, () => figure, { displayModeBar: false, staticPlot: Boolean(movable) }, drawn);
    else drawn();
    return slide;
  }

  function turnTo(index) {
    at = Math.max(0, Math.min(slides.length - 1, index));
    memory.slide = at;
    remember();
    slides.forEach((slide, own) => (slide.hidden = own !== at));
    [...tabs.children].forEach((tab, own) => (tab.ariaCurrent = own === at ? "step" : null));
    part("[data-deck=back]").disabled = !at && switcher.selectedIndex <= 0;
    part("[data-deck=next]").disabled = at === slides.length - 1 && switcher.selectedIndex === switcher.length - 1;
    part("[data-deck=reset]").hidden = !slides[at]?.querySelector(".slide-fields");
  }

  /** Past a deck's end comes the next stock. */
  function advance(by) {
    if (root.ariaBusy === "true") return;
    if (slides[at + by]) return turnTo(at + by);
    if (switcher.options[switcher.selectedIndex + by]) switchTo(switcher.selectedIndex + by, by > 0 ? 0 : Infinity);
  }

  function switchTo(index, slide) {
    [switcher.selectedIndex, arriveAt, root.ariaBusy] = [index, slide, "true"];
    choose(index);
  }

  function show(names, index, deck) {
    switcher.replaceChildren(...names.map((name, own) => new Option(name, own, false, own === index)));
    // After a reload, a server starts again from its first stock.
    if (!slides.length && arriveAt === null && memory.index !== index && names[memory.index] === memory.name && memory.name) {
      return switchTo(memory.index, memory.slide);
    }
    const name = names.length > 1 ? names[index] : deck.name; // A recorded deck keeps its name when the stock is renamed.
    const slide = arriveAt ?? (memory.index === index && memory.name === name ? memory.slide : 0);
    Object.assign(memory, { index, name });
    [arriveAt, whatIf, root.ariaBusy] = [null, null, null];
    part("h1").textContent = deck.name;
    part(".deck-mark").textContent = deck.mark;
    root.classList.toggle("many", names.length > 1);
    for (const plot of stage.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
    stage.replaceChildren(...(slides = deck.slides.map(build)));
    tabs.replaceChildren(...deck.slides.map(({ tab }, own) => {
      const button = create("button", { type: "button", ariaLabel: `${own + 1}. ${tab}`, onclick: () => turnTo(own) });
      button.append(create("b", { textContent: own + 1 }), create("span", { textContent: tab }));
      return button;
    }));
    root.classList.toggle("long", slides.length > 5);
    turnTo(slide);
  }

  const actions = {
    back: () => advance(-1),
    next: () => advance(1),
    reset: () => whatIf?.reset(),
    "full-screen": () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()),
  };
  for (const [name, act] of Object.entries(actions)) part(`[data-deck=${name}]`).onclick = act;
  part("[data-deck=full-screen]").hidden = !document.fullscreenEnabled;
  switcher.onchange = () => switchTo(switcher.selectedIndex, 0);
  // A presenter's remote sends the page keys.
  document.addEventListener("keydown", (event) => {
    const by = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
    const isTaken = event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey;
    if (!by || isTaken || !root.offsetWidth || (event.key.startsWith("Arrow") && event.target.matches("input"))) return;
    event.preventDefault();
    advance(by);
  });

  /** Show nothing, until the next `show`. */
  function clear() {
    for (const plot of stage.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
    [slides, arriveAt] = [[], null];
    stage.replaceChildren();
  }

  return { show, clear };
}
