"""What the sections compute from, and how they keep slow work off the event loop."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from shiny import reactive, req, ui

from data.errors import InputError
from data.table import StockTable
from data.values import Value
from escgoal.methods.part import Method
from escgoal.methods.series import is_fitted_to
from escgoal.results import Results
from modules.workspace import Workspace

T = TypeVar("T")
V = TypeVar("V", bound=Value)


def distinct(read: Callable[[], T]) -> Callable[[], T]:
    """A reactive reading that disturbs its readers only when its value changes."""
    with reactive.isolate():
        held = reactive.value(read())

    @reactive.effect(priority=10)
    def _follow() -> None:
        now = read()
        with reactive.isolate():
            if now != held():
                held.set(now)

    return held


class StockInputs:
    """The table and the choices that every method shares with the Bayesian fit."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.years = distinct(lambda: workspace.spec().years)
        self.ages = distinct(lambda: workspace.spec().ages)

    def table(self) -> StockTable:
        """A study that was saved without its files still has the table of its fit."""
        workspace = self._workspace
        return workspace.table() if workspace.has_table() else workspace.record().table

    def results(self) -> Results | None:
        """The fit on screen, if it is of these data."""
        workspace = self._workspace
        current = workspace.has_fit() and is_fitted_to(workspace.record(), self.table(), self.years())
        return workspace.results() if current else None


class SavedSettings(Generic[V]):
    """One method's settings, saved in the study. Call it to read them."""

    def __init__(self, workspace: Workspace, method: Method[V]) -> None:
        self._workspace, self._name, self._kind = workspace, method.name, method.settings
        self._settings = distinct(self._read)

    def __call__(self) -> V:
        return self._settings()

    def change(self, **changes: Any) -> None:
        self._workspace.save_section(self._name, self._read().but(**changes))

    def _read(self) -> V:
        try:
            return self._workspace.section(self._name, self._kind)
        except InputError as error:
            text = f"The study's {self._name} settings could not be read, so the defaults are used. {error}"
            ui.notification_show(text, type="warning", duration=None, id=f"unread_{self._name}")
            return self._kind()


def later(
    workspace: Workspace, prepare: Callable[[], Callable[[], T]], warm: Callable[[T], object] | None = None
) -> Callable[[], T]:
    """A result that is worked out on a thread when an output first asks for it.

    `prepare` reads reactive values and gives the work. Until that is done, its outputs are marked as in progress.
    `warm` then asks the result, on the same thread, for what it is slow to give the first time.
    """
    task = workspace.task()

    @reactive.calc
    def started() -> reactive.Value[tuple[T] | None]:
        work, done = prepare(), reactive.value[tuple[T] | None](None)

        def work_and_warm() -> T:
            value = work()
            if warm:
                warm(value)
            return value

        def finish(value: T) -> None:
            done.set((value,))

        task.start_in_turn(work_and_warm, finish)
        return done

    def result() -> T:
        if done := started()():
            return done[0]
        raise InputError(req(task.fault(), cancel_output="progress"))

    return result
