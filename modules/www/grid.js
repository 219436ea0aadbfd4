// Moving through the table as read by keyboard, and correcting a cell in place.
"use strict";

function editCell(cell) {
  if (cell.querySelector("input")) return;
  const table = cell.closest("table");
  const [shown, before] = [cell.textContent, cell.dataset.text ?? cell.textContent];
  const column = table.tHead.rows[0].cells[cell.cellIndex].dataset.column;
  const row = Number(cell.parentElement.dataset.row);
  const field = newElement("input", { value: before, ariaLabel: `Row ${row}, ${column}` });
  field.style.minWidth = `${Math.min(before.length + 2, 30)}ch`;
  let finished = false;
  const finish = (text, refocus) => {
    if (finished) return;
    finished = true;
    cell.textContent = text === before ? shown : text;
    if (refocus) focusCell(cell);
    if (text !== before) sendEvent(table.dataset.cellInput, { file: table.dataset.file, row, column, text });
  };
  field.addEventListener("blur", () => finish(field.value, false));
  field.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "Enter" || event.key === "Escape") finish(event.key === "Enter" ? field.value : before, true);
  });
  cell.replaceChildren(field);
  field.select();
}

function focusCell(cell) {
  // The table is one stop for the Tab key; arrows move within it.
  for (const other of cell.closest("tbody").querySelectorAll("td[tabindex]")) other.removeAttribute("tabindex");
  cell.tabIndex = 0;
  cell.focus();
}

delegate("click", ".as-read td.cell", editCell);
delegate("keydown", ".as-read td", (cell, event) => {
  const row = cell.parentElement;
  const next = {
    ArrowLeft: cell.previousElementSibling,
    ArrowRight: cell.nextElementSibling,
    ArrowUp: row.previousElementSibling?.cells[cell.cellIndex],
    ArrowDown: row.nextElementSibling?.cells[cell.cellIndex],
  }[event.key];
  if (next?.matches("td")) focusCell(next);
  else if (event.target !== cell || (event.key !== "Enter" && event.key !== " ")) return;
  else if (cell.matches(".cell")) editCell(cell);
  else cell.querySelector("input")?.click();
  event.preventDefault();
});
delegate("redrawn", ".shiny-html-output", (output) => {
  for (const table of output.querySelectorAll(".as-read")) {
    const faulty = table.querySelector(".faulty");
    const entry = faulty ?? table.querySelector(".cell");
    if (entry) entry.tabIndex = 0;
    if (faulty) table.parentElement.scrollTo(faulty.offsetLeft - 200, faulty.offsetTop - 160);
  }
});
