"""How a value shows itself at a Python prompt, as text, and in a notebook, as HTML."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

ROWS_AT_AN_END = 5
_WARNING = "border-left: 4px solid #D55E00; padding-left: 0.6em"


@dataclass(frozen=True)
class Display:
    """Any of its text may be a user's."""

    title: str
    sentences: Sequence[str] = ()
    warnings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    """The first holds the columns' names, and the first column the rows'."""
    notes: Sequence[str] = ()

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        grid = ["  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for name, *cells in self.rows]
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join(map(_printable, (self.title, *self.sentences, *warnings, *grid, *self.notes)))

    def html(self) -> str:
        parts = [f"<p><b>{escape(self.title)}</b></p>", *(f"<p>{escape(text)}</p>" for text in self.sentences)]
        parts += (f'<p style="{_WARNING}"><b>Warning:</b> {escape(text)}</p>' for text in self.warnings)
        if self.rows:
            head = "".join(f'<th scope="col">{escape(name)}</th>' for name in self.rows[0])
            parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>")
            for name, *cells in self.rows[1:]:
                values = "".join(f"<td>{escape(cell)}</td>" for cell in cells)
                parts.append(f'<tr><th scope="row">{escape(name)}</th>{values}</tr>')
            parts.append("</tbody></table>")
        parts += (f"<p><small>{escape(text)}</small></p>" for text in self.notes)
        # Jupyter would otherwise typeset whatever lies between two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _printable(line: str) -> str:
    """No codes that steer a terminal, and nothing that a redirected script on Windows could not print."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    line = "".join(letter if letter.isprintable() else " " for letter in line)
    return line.encode(encoding, "backslashreplace").decode(encoding)
