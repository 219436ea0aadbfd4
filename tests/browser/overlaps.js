// For overlaps.py: the faults of the figures and fields on screen, and how many figures there are.
() => {
  const faults = [];
  const shown = (element) => element.checkVisibility({ visibilityProperty: true });
  // A text's box includes the space above and below its letters, which neighbours may share.
  const inked = (text) => {
    const { left, right, top, bottom, width, height } = text.getBoundingClientRect();
    const trim = 0.15 * parseFloat(getComputedStyle(text).fontSize);
    const [x, y] = /rotate\(-?90/.test(text.getAttribute("transform")) ? [trim, 0.5] : [0.5, trim];
    return width && height && { left: left + x, right: right - x, top: top + y, bottom: bottom - y };
  };
  const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const inside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  const plots = [...document.querySelectorAll(".js-plotly-plot")].filter((plot) => plot.offsetWidth && shown(plot));
  for (const plot of plots) {
    const name = plot.closest("[id]")?.id ?? "deck";
    const whole = plot.getBoundingClientRect();
    const panels = Object.entries(plot._fullLayout._plots).map(([id, { xaxis, yaxis }]) => {
      const [left, top] = [whole.left + xaxis._offset, whole.top + yaxis._offset];
      return { id, left, top, right: left + xaxis._length, bottom: top + yaxis._length };
    });
    const labels = [...plot.querySelectorAll("svg text")].filter((text) => shown(text) && text.textContent.trim() && inked(text));
    const boxes = labels.map(inked);
    labels.forEach((text, index) => {
      const [box, said] = [boxes[index], `${name}: “${text.textContent}”`];
      const own = text.closest(".scatterlayer") && panels.find(({ id }) => text.closest(`.subplot.${id}`));
      if (!inside(box, own || whole)) faults.push(`${said} is cut off`);
      // A panel's lines, and a goal's, run anywhere within it.
      if (!text.closest(".trace") && panels.some((panel) => touch(box, panel))) faults.push(`${said} is in a panel`);
      const other = labels.find((_, later) => later > index && touch(box, boxes[later]));
      if (other) faults.push(`${said} overlaps “${other.textContent}”`);
      // Of an axis's numbers. A row's name may give a goal's exact bounds.
      if (text.closest(".xtick, .ytick, [class*=tick]") && /^\d+(,\d{3}){2,}$/.test(text.textContent)) faults.push(`${said} is not in millions`);
    });
    if (plot.querySelector(".legend .scrollbar")?.getAttribute("height") > 0) faults.push(`${name}: the legend scrolls`);
    if (panels.some(({ left, right, top, bottom }) => right - left < 80 || bottom - top < 30)) faults.push(`${name}: a panel is crushed`);
  }
  for (const field of [...document.querySelectorAll(".goal-fields input, .slide-fields input")].filter(shown)) {
    if (field.scrollWidth > field.clientWidth) faults.push(`The bound ${field.value} is cut off`);
  }
  if (document.documentElement.scrollWidth > innerWidth + 1) faults.push("The page scrolls sideways");
  for (const slide of document.querySelectorAll(".slide")) if (slide.scrollWidth > slide.clientWidth + 1) faults.push("The slide scrolls sideways");
  return { faults, plots: plots.length };
}
