// Draws the report's figures, and runs the section in which the goal can be moved.

const report = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const { chancesOf, fishText, goalText, percentText } = WhatIf;

async function explore({ standards, percent, start, current }) {
  const [plot, choice] = [byId("profile"), byId("percent")];
  const standard = () => standards[choice.selectedIndex];
  let profiles;

  function sentence(goal) {
    const [best, risk] = [chancesOf(profiles.yield, goal), percentText(profiles.overfishing.at(goal.lower))];
    const chance = goal.upper ? `averages ${percentText(best.mean)}` : `is ${percentText(best.at_lower)}`;
    const before = current && current.lower !== goal.lower;
    return (
      `With ${goal.upper ? goalText(goal) : fishText(goal.lower)} spawners, the chance of at least ${choice.value}% of the largest ` +
      `sustainable harvest ${chance}. At the lower bound, the chance of overfishing (too few spawners for that harvest) is ${risk}` +
      (before ? `, against ${percentText(profiles.overfishing.at(current.lower))} at the current one.` : ".")
    );
  }

  function tabulate(goal) {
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

  function changed(goal) {
    byId("verdict").textContent = sentence(goal);
    tabulate(goal);
  }

  choice.append(...standards.map((own) => new Option(`${own.percent}%`, own.percent, false, own.percent === percent)));
  profiles = WhatIf.profilesOf(standard());
  const redraw = Figures.keepDrawn(plot, () => standard().figure, { staticPlot: true });
  await redraw();
  const goal = WhatIf.movable({ plot, fields: [byId("lower"), byId("upper")], fault: byId("fault"), start, changed });
  byId("reset").onclick = goal.reset;
  choice.onchange = () => {
    profiles = WhatIf.profilesOf(standard());
    goal.refresh();
    redraw();
  };
}

/** One figure at a time, so that the page answers while the rest are drawn. */
async function drawAll() {
  if (report.explorer) await explore(report.explorer);
  for (const plot of document.querySelectorAll(".plot")) {
    await new Promise((resume) => setTimeout(resume));
    await Figures.keepDrawn(plot, () => report.figures[plot.dataset.figure], { modeBarButtons: [["zoom2d", "resetScale2d"]] })();
  }
  document.body.dataset.drawn = "yes";
}

drawAll();
