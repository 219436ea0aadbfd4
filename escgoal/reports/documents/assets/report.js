// Draws the report's figures, and runs the section in which the goal can be moved.

const report = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const fishText = (count) => count.toLocaleString("en-US", { maximumFractionDigits: count < 100 ? 2 : 0 });
const rangeText = (goal) => `${fishText(goal.lower)}${goal.upper ? ` to ${fishText(goal.upper)}` : ""}`;

function explore({ standards, percent, start, current }) {
  const [plot, choice] = [byId("profile"), byId("percent")];
  const reach = standards[0].figure.layout.xaxis.range[1];
  const step = 10 ** Math.floor(Math.log10(reach / 60));
  let [goal, profiles] = [start, null];

  function sentence() {
    const [best, risk] = [chancesOf(profiles.yield, goal), percentText(profiles.overfishing.at(goal.lower))];
    const chance = goal.upper ? `averages ${percentText(best.mean)}` : `is ${percentText(best.at_lower)}`;
    const before = current && current.lower !== goal.lower;
    return (
      `With ${rangeText(goal)} spawners, the chance of at least ${choice.value}% of the largest sustainable harvest ${chance}. ` +
      `At ${fishText(goal.lower)} the chance of overfishing is ${risk}` +
      (before ? `, against ${percentText(profiles.overfishing.at(current.lower))} at the current ${fishText(current.lower)}.` : ".")
    );
  }

  function tabulate() {
    const names = { yield: `${choice.value}% of MSY`, overfishing: "Overfishing", recruitment: `${choice.value}% of maximum recruitment` };
    const body = byId("chances").tBodies[0];
    body.replaceChildren();
    for (const [kind, name] of Object.entries(names)) {
      const row = body.insertRow();
      row.insertCell().textContent = name;
      for (const [where, share] of Object.entries(chancesOf(profiles[kind], goal))) {
        const cell = Object.assign(row.insertCell(), { className: "number", id: `${kind}_${where}`, textContent: percentText(share) });
        cell.dataset.share = share;
      }
    }
  }

  function show(next) {
    goal = next;
    const along = (count) => Math.min(100, (100 * count) / reach);
    Object.assign(byId("range").style, { left: `${along(goal.lower)}%`, right: `${100 - along(goal.upper ?? reach)}%` });
    byId("range").classList.toggle("open", !goal.upper);
    for (const part of ["lower", "both", "upper"]) {
      const at = goal[part === "upper" ? "upper" : "lower"] ?? 0;
      const spoken = part === "both" ? rangeText(goal) : fishText(at);
      Object.assign(byId(`grip-${part}`), { ariaValueNow: at, ariaValueMax: Math.max(at, reach), ariaValueText: spoken });
    }
    for (const bound of ["lower", "upper"]) byId(bound).value = goal[bound] ? fishText(goal[bound]) : "";
    byId("fault").textContent = "";
    byId("verdict").textContent = sentence();
    tabulate();
  }

  /** Move a part of a goal by some fish, to a round number, keeping its bounds in order and on the axis. */
  function move(part, { lower, upper }, by) {
    const round = (count) => Number((Math.round(count / step) * step).toPrecision(12));
    const end = Math.max(round(reach - step / 2), upper ?? lower);
    const within = (least, count, most) => Math.max(least, Math.min(round(count), most));
    const least = Math.min(step, lower);
    if (part === "upper") return show({ lower, upper: within(lower + step, upper + by, end) });
    if (part === "lower") return show({ lower: within(least, lower + by, upper ? upper - step : end), upper });
    const moved = within(least, lower + by, end - (upper - lower));
    show({ lower: moved, upper: moved + upper - lower });
  }

  function readBounds() {
    const texts = [byId("lower").value.trim(), byId("upper").value.trim()];
    const [lower, upper] = texts.map((text) => (/^(\d+|\d{1,3}(,\d{3})+)(\.\d+)?$/.test(text) ? Number(text.replaceAll(",", "")) : NaN));
    if (lower > 0 && lower <= 1e12 && (!texts[1] || (upper > lower && upper <= 1e12))) return show({ lower, upper: upper || null });
    byId("fault").textContent =
      `The lower bound must be a number above 0, and the upper a larger one or blank; got “${texts[0]}” and “${texts[1]}”. ` +
      `The chances below are still for ${rangeText(goal)}.`;
  }

  function chooseStandard() {
    const standard = standards[choice.selectedIndex];
    const { data, layout } = structuredClone(standard.figure);
    profiles = profilesOf(standard);
    show(goal);
    return Plotly.react(plot, data, layout, { staticPlot: true, responsive: true });
  }

  function alignTrack() {
    const { l, t, w, h } = plot._fullLayout._size;
    Object.assign(byId("track").style, { display: "block", left: `${l}px`, top: `${t}px`, width: `${w}px`, height: `${h}px` });
  }

  for (const part of ["lower", "both", "upper"]) {
    const grip = byId(`grip-${part}`);
    grip.onpointerdown = (down) => {
      const from = goal;
      grip.setPointerCapture(down.pointerId);
      grip.onpointermove = ({ clientX }) => move(part, from, ((clientX - down.clientX) * reach) / byId("track").offsetWidth);
    };
    grip.onlostpointercapture = () => (grip.onpointermove = null);
    grip.onkeydown = (event) => {
      const steps = { ArrowRight: 1, ArrowUp: 1, PageUp: 5, ArrowLeft: -1, ArrowDown: -1, PageDown: -5 }[event.key];
      if (!steps || event.altKey) return;
      event.preventDefault();
      move(part, goal, steps * step * (event.shiftKey ? 5 : 1));
    };
  }
  choice.append(...standards.map((standard) => new Option(`${standard.percent}%`, standard.percent, false, standard.percent === percent)));
  choice.onchange = chooseStandard;
  byId("lower").onchange = byId("upper").onchange = readBounds;
  byId("reset").onclick = () => show(start);
  return chooseStandard().then(() => {
    alignTrack();
    plot.on("plotly_afterplot", alignTrack);
  });
}

/** One figure at a time, so that the page answers while the rest are drawn. */
async function drawAll() {
  if (report.explorer) await explore(report.explorer);
  for (const plot of document.querySelectorAll(".plot")) {
    await new Promise((resume) => setTimeout(resume));
    const { data, layout } = report.figures[plot.dataset.figure];
    await Plotly.newPlot(plot, data, layout, { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "resetScale2d"]] });
  }
  document.body.dataset.drawn = "yes";
}

drawAll();
