"""What escgoal assumes of libraries' private code. If one fails after an upgrade, mend the file that it names."""

import inspect
from importlib import import_module

import docx
import pytest

OVERHEADS, LOG = "modules/shell/overheads.py", "modules/shell/private_log.py"


@pytest.mark.parametrize(
    ("module", "code", "user"),
    [
        ("shiny.reactive._reactives", "return extract_source_ref(fn)", OVERHEADS),
        ("shiny.session._session", "extract_source_ref(renderer_func)", OVERHEADS),
        ("shiny.reactive._reactives", "self._name = self._try_infer_name()", OVERHEADS),
        ("shiny.otel._core", "from opentelemetry.sdk.trace import", OVERHEADS),
        ("shiny.session._session", "unreg = reactive_on_flushed(self._flush)", OVERHEADS),
        ("shiny.session._session", "await self._flush_callbacks.invoke()", OVERHEADS),
        ("shiny.session._session", "await self._flushed_callbacks.invoke()", OVERHEADS),
        (
            "shiny.session._session",
            '"inputMessages": omq.input_messages,\n                "errors": omq.errors,\n            }',
            OVERHEADS,
        ),
        ("shiny.session._session", "force=True)\n\n        self.output._manage_hidden()", OVERHEADS),
        ("shiny.session._session", "suspended=suspend_when_hidden and self._session._is_hidden(", OVERHEADS),
        ("shiny.reactive._reactives", "traceback.print_exc()", LOG),
        ("shiny.session._session", "traceback.print_exception(", LOG),
        ("shiny.session._session", "def _print_error_message(self, message", LOG),
        ("shiny.session._session", "async def _unhandled_error(self, e", LOG),
    ],
)
def test_shiny_still_has_what_is_replaced(module, code, user):
    assert code in inspect.getsource(import_module(module)), f"Shiny has changed what {user} replaces."


def test_python_docx_still_shows_its_xml():
    table = docx.Document().add_table(1, 1)
    cell = table.cell(0, 0)
    shape = import_module("docx.shape").InlineShape(object())
    for owner, name in (
        (table, "_tbl"),
        (table.rows[0], "_tr"),
        (cell, "_tc"),
        (cell.paragraphs[0], "_p"),
        (shape, "_inline"),
    ):
        assert hasattr(owner, name), f"escgoal/reports/documents/word.py needs python-docx's {name}."
