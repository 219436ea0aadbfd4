// Draws a figure so that its text fits the room that it has. The app, the deck and the offline report all use it.
"use strict";

const Figures = (() => {
  /** The mean width of a letter, as a share of the font's size. It errs on the wide side. */
  const LETTER = 0.6;
  const plainLength = (text) => text.replace(/<[^>]*>/g, "").replace(/&\w+;/g, "&").length;
  const lineCount = (text) => text.split("<br>").length;

  /** Breaks escaped text at its spaces. Its only tags are <b> and <sub>, which hold none. */
  function wrapped(text, letters) {
    const lines = [""];
    for (const word of text.split(" ")) {
      const last = lines.at(-1);
      if (last && plainLength(`${last} ${word}`) > letters) lines.push(word);
      else lines[lines.length - 1] = last ? `${last} ${word}` : word;
    }
    return lines.join("<br>");
  }

  const axesOf = (layout, index) => ["x", "y"].map((along) => layout[`${along}axis${index ? index + 1 : ""}`]);

  /** Panels in as many columns as the width can bear. `room` has the gaps, and the least height of all, in pixels. */
  function grid({ meta, annotations }, width, em) {
    const across = (meta.bare ? 2.5 : 7) * em;
    const columns = Math.max(1, Math.min(meta.columns, Math.floor(width / (across + (meta.bare ? 13 : 11) * em))));
    const rows = Math.ceil(meta.panels / columns);
    const letters = (width - (columns - 1) * across - (meta.bare ? 2 : 6.5) * em) / columns / (1.05 * LETTER * em);
    const titleLines = Math.max(0, ...annotations.map(({ text }) => lineCount(wrapped(text, letters))));
    const title = titleLines && (0.7 + 1.3 * titleLines) * em;
    const down = title + (meta.share_x && columns === meta.columns ? 1.2 : 4.4) * em;
    return { columns, rows, letters, across, down, title, least: rows > 1 ? rows * (down + (meta.bare ? 4 : 7) * em) + 4 * em : 0 };
  }

  const rowLetters = (width, em) => Math.max(12, (0.42 * width) / (LETTER * em));
  const rowNames = ({ data, layout }) => (layout.yaxis?.type === "category" ? [...new Set(data.flatMap((trace) => trace.y))] : []);
  const legendLetters = (width, em) => (width - 11 * em) / (LETTER * em);

  function legendHeight({ data, layout }, width, em) {
    const names = [...data, ...layout.shapes].filter((mark) => layout.showlegend && mark.showlegend).map(({ name }) => name);
    const entry = Math.max(0, ...names.map(plainLength)) * LETTER * em + 4 * em;
    const inOneRow = names.reduce((sum, name) => sum + plainLength(name) * LETTER * em + 4 * em, 0) < width - 6 * em;
    const lines = names.reduce((sum, name) => sum + lineCount(wrapped(name, legendLetters(width, em))), 0);
    return 1.65 * em * (inOneRow ? 1 : Math.ceil(lines / Math.max(1, Math.floor((width - 6 * em) / entry))));
  }

  /** The height, in pixels, under which a figure's rows, panels or legend would crowd each other. */
  function leastHeight(figure, width, em) {
    const names = rowNames(figure);
    const lines = Math.max(0, ...names.map((name) => lineCount(wrapped(name, rowLetters(width, em)))));
    const legend = legendHeight(figure, width, em);
    const body = Math.max(grid(figure.layout, width, em).least, names.length && (5 + names.length * (0.7 + 1.3 * lines)) * em);
    // Plotly gives a legend at most half of the height, and scrolls the rest.
    return Math.ceil(Math.max(body + legend, legend > 3.5 * em ? Math.max(legend + 17 * em, 2.2 * legend) : 0));
  }

  function fitted(figure, width, height, em) {
    const layout = { ...structuredClone(figure.layout), width, height };
    layout.font.size = em;
    const { columns, rows, letters, across, down, title } = grid(layout, width, em);
    const [wide, high] = [width - 6 * em, height - legendHeight(figure, width, em) - 4.5 * em];
    const span = (place, count, gap, all) => [place * (all + gap) / count, Math.min(all, (place + 1) * (all + gap) / count - gap)];
    for (let index = 0; index < layout.meta.panels; index++) {
      const [x, y] = axesOf(layout, index);
      x.domain = span(index % columns, columns, across, wide).map((at) => at / wide);
      y.domain = span(rows - 1 - Math.floor(index / columns), rows, down, high - title).map((at) => at / high);
      if (x.title) x.title.text = wrapped(x.title.text, letters);
      y.title.text = wrapped(y.title.text, (high * (y.domain[1] - y.domain[0]) + em) / (1.1 * LETTER * em));
      x.ticklabelstandoff = y.ticklabelstandoff = Math.round(0.4 * em);
      if (columns < layout.meta.columns) x.showticklabels = true;
      if (x.type === "log" && wide < 36 * em) x.tickangle = 90;
      if (x.tickformat === ",~r" && x.type !== "log") x.nticks = Math.max(columns > 1 ? 3 : 4, Math.floor(wide / columns / (6.5 * em)));
    }
    const names = rowNames(figure);
    if (names.length) layout.yaxis.labelalias = Object.fromEntries(names.map((name) => [name, wrapped(name, rowLetters(width, em))]));
    // The text at the end of a bar takes a larger share of a narrow axis.
    const hasNotes = figure.data.some(({ textposition }) => textposition === "outside");
    if (hasNotes && wide < 36 * em && layout.xaxis.range) layout.xaxis.range = layout.xaxis.range.map((end) => 1.7 * end);
    for (const note of layout.annotations) Object.assign(note, { text: wrapped(note.text, letters), align: "left" });
    const renamed = (mark) => ({ ...mark, name: mark.name && wrapped(mark.name, legendLetters(width, em)) });
    return { data: figure.data.map(renamed), layout: { ...layout, shapes: layout.shapes.map(renamed) } };
  }

  const touches = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const moved = ({ left, right, top, bottom }, x, y) => ({ left: left + x, right: right + x, top: top + y, bottom: bottom + y });

  /** Puts each year or note on a free side of its point, the latest first. One with no room is left to the hover text. */
  function placeLabels(plot) {
    plot.yearSides = new Map();
    for (const panel of plot.querySelectorAll(".subplot")) {
      const kindOf = (trace) => trace.__data__[0].trace.meta;
      const traces = [...panel.querySelectorAll(".scatterlayer > .trace")];
      const labels = traces.filter(kindOf).flatMap((trace) => [...trace.querySelectorAll(".textpoint text")].map((text) => [trace, text]));
      if (!labels.length) continue;
      for (const [, text] of labels) Object.assign(text.style, { translate: "", visibility: "" });
      const taken = [...panel.querySelectorAll(".point")].map((mark) => mark.getBoundingClientRect()).filter(({ width }) => width);
      const { xaxis, yaxis } = plot._fullLayout._plots[panel.classList[1]];
      const { left, top } = plot.getBoundingClientRect();
      const frame = moved({ left: 0, right: xaxis._length, top: 0, bottom: yaxis._length }, left + xaxis._offset, top + yaxis._offset);
      const isFree = (box) =>
        box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom && !taken.some((other) => touches(box, other));
      const boxes = labels.map(([, text]) => text.getBoundingClientRect());
      for (let index = labels.length - 1; index >= 0; index--) {
        const [[trace, text], box] = [labels[index], boxes[index]];
        const { i, x, y } = text.parentNode.__data__;
        const centre = [frame.left + xaxis.c2p(x) - (box.left + box.right) / 2, frame.top + yaxis.c2p(y) - (box.top + box.bottom) / 2];
        const from = (across, down) => [centre[0] + across * (box.width / 2 + 6), centre[1] + down * (box.height / 2 + 5)];
        const sides = kindOf(trace) === "years"
          ? { "top center": from(0, -1), "middle right": from(1, 0), "middle left": from(-1, 0), "bottom center": from(0, 1) }
          : { chosen: [0, 0], above: from(0, -1.2), below: from(0, 1.2) };
        const side = Object.keys(sides).find((name) => isFree(moved(box, ...sides[name])));
        if (side) taken.push(moved(box, ...sides[side]));
        Object.assign(text.style, side ? { translate: sides[side].map((by) => `${by}px`).join(" ") } : { visibility: "hidden" });
        plot.yearSides.set(`${trace.__data__[0].trace.index} ${i}`, side);
      }
    }
  }

  /** The traces with their years as they are placed on screen, for a download, which Plotly draws anew. */
  function asPlaced(plot) {
    return plot.data.map((trace, index) => {
      if (trace.meta !== "years") return trace;
      const sides = trace.text.map((_, i) => plot.yearSides.get(`${index} ${i}`));
      return { ...trace, text: trace.text.map((year, i) => (sides[i] ? year : "")), textposition: sides.map((side) => side ?? "top center") };
    });
  }

  /** `plot` fills its parent, which is made as tall as the figure needs. Returns false if it was drawn so already. */
  async function draw(plot, figure, config) {
    const em = Math.round(parseFloat(getComputedStyle(plot).fontSize));
    plot.parentElement.style.setProperty("--least-height", `${leastHeight(figure, plot.offsetWidth, em)}px`);
    const size = [plot.offsetWidth, plot.offsetHeight, em];
    if (plot.drawn?.figure === figure && plot.drawn.size === String(size)) return false;
    const isFirst = !plot.drawn;
    plot.drawn = { figure, size: String(size) };
    const { data, layout } = fitted(figure, ...size);
    await Plotly.react(plot, data, layout, { displaylogo: false, showTips: false, ...config });
    if (isFirst) plot.on("plotly_afterplot", () => placeLabels(plot));
    if (isFirst) placeLabels(plot);
    return true;
  }

  /** Draws it whenever it gets a size or another one. */
  function keepDrawn(plot, figure, config, then = () => {}) {
    const redraw = async () => plot.offsetWidth && (await draw(plot, figure(), config)) && then();
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(plot);
    return redraw;
  }

  return { draw, keepDrawn, asPlaced };
})();
