"""The list of fits, and the button that fits the usual set."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from htmltools import Tag, TagAttrs, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from data.identity import same_table
from data.values import Value
from escgoal.comparisons.comparison import PREVIOUS, Analysis
from escgoal.comparisons.usual_set import missing_specs, usual_fits
from escgoal.fits.record import FitRecord
from escgoal.reports.topics.comparison import colour_of
from escgoal.stocks.study import MAX_FITS, NamedFit
from modules.widgets.controls import event_button, on, sends_change
from modules.widgets.task import Control, task_server, task_ui
from modules.widgets.text import hint, notice, panel, rich
from modules.workspace import Workspace

LONGEST_NAME = 60


class Shown(Value):
    hidden: tuple[str, ...] = ()
    """The keys of the fits that the overlays and tables leave out."""


def on_screen(workspace: Workspace) -> NamedFit:
    return next(fit for fit in workspace.fits() if fit.record is workspace.record())


@module.ui
def fits_ui() -> Tag:
    usual = ui.input_action_button("usual", "Fit the usual set", class_="btn-primary btn-sm")
    return panel(
        "Fits",
        ui.output_ui("listed"),
        ui.output_ui("said"),
        tags.div({"class": "usual"}, usual, ui.output_ui("plan")),
        task_ui("task"),
    )


@module.server
def fits_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, analyses: Callable[[], dict[str, Analysis]]
) -> None:
    task = workspace.task()
    task_server("task", task, resets=workspace.opened)
    message = reactive.value[TagChild](None)
    removed: list[tuple[int, NamedFit]] = []

    def row(place: int, key: str, analysis: Analysis) -> Tag:
        name = analysis.name

        def action(id: str, text: str) -> Tag:
            return event_button(text, session.ns(id), key, "as-link", aria_label=f"{text}: {name}")

        tick = tags.input(
            {"type": "checkbox", "aria-label": f"Show {name}", **sends_change(session.ns("show"), key)},
            checked=key not in workspace.section("compare", Shown).hidden,
            style=f"accent-color: {colour_of(place, analysis)}",
        )
        if not analysis.results:
            return tags.li(tick, tags.span({"class": "name"}, name), _flags(analysis))
        field: TagAttrs = {"class": "name", "type": "text", **sends_change(session.ns("rename"), key)}
        active = name == on_screen(workspace).name
        return tags.li(
            {"class": "on-screen" if active else None},
            tick,
            tags.input(field, value=name, title=f"{name}. Type to rename it.", aria_label=f"Name of {name}"),
            tags.div(
                {"class": "actions"},
                tags.strong("On screen") if active else action("activate", "Put on screen"),
                action("load", "Load settings"),
                action("remove", "Remove"),
            ),
            _flags(analysis),
        )

    @render.ui
    def listed() -> TagChild:
        message()  # A refused name is overwritten.
        rows = (row(place, key, analysis) for place, (key, analysis) in enumerate(analyses().items()))
        return tags.ul({"class": "fit-list scroller"}, *rows)

    @render.ui
    def said() -> TagChild:
        return message()

    @render.ui
    def plan() -> TagChild:
        count = len(missing_specs(workspace.record(), workspace.fits()))
        ui.update_action_button("usual", disabled=not count or task.running())
        state = f"{count} of them {'is' if count == 1 else 'are'} not fitted yet" if count else "All are fitted"
        return hint(
            "The usual set pairs the Ricker, the Beverton-Holt and the curve on screen with every kind of process "
            f"error, and keeps the data and priors of the fit on screen. {state}."
        )

    def on_fit(event: Callable[[], Any]) -> Callable[[Callable[[NamedFit], None]], None]:
        """Run a handler on the fit whose key an event holds, if that fit is still there."""

        def attach(handle: Callable[[NamedFit], None]) -> None:
            @on(event)
            def _handle() -> None:
                key = event()["about"] if isinstance(event(), dict) else event()
                message.set(None)
                try:
                    for fit in (fit for fit in workspace.fits() if fit.key == key):
                        handle(fit)
                except InputError as error:
                    message.set(notice(str(error), kind="danger"))

        return attach

    def activate(fit: NamedFit) -> None:
        # A form that matched the old fit follows to the new one; one with changes of the user's own is left alone.
        shown = workspace.record().spec  # A source that was typed since its fit is a change of the user's too.
        follows = not workspace.is_stale() and shown.with_sources_of(workspace.spec()) == shown
        follows &= not (shown.pool or fit.record.spec.pool)  # The form is for the stock by itself.
        workspace.choose(active=fit.name, **({"spec": fit.record.spec} if follows else {}))

    on_fit(input.activate)(activate)

    @on_fit(input.load)
    def _load(fit: NamedFit) -> None:
        workspace.choose(spec=fit.record.spec)
        if workspace.has_table() and not same_table(fit.record.table, workspace.table()):
            text = f"The settings of {fit.name} are loaded, but it was fitted to other data than the stock now has."
            message.set(notice(text))
        else:
            workspace.choose(active=fit.name)
            workspace.show("model")

    @on_fit(input.rename)
    def _rename(fit: NamedFit) -> None:
        name = " ".join(str(input.rename()["value"]).split())
        if not 1 <= len(name) <= LONGEST_NAME:
            raise InputError(f"A fit's name must have 1 to {LONGEST_NAME} characters; got {len(name)}.")
        if name in {PREVIOUS, *(other.name for other in workspace.fits() if other is not fit)}:
            raise InputError(f"The name {name} is taken.")
        if fit is on_screen(workspace):
            workspace.choose(active=name)
        workspace.fits.set(tuple(replace(fit, name=name) if other is fit else other for other in workspace.fits()))

    @on_fit(input.remove)
    def _remove(fit: NamedFit) -> None:
        fits, was_on_screen = workspace.fits(), fit is on_screen(workspace)
        if len(fits) == 1:
            raise InputError("This is the study's only fit. Make another before you remove it.")
        if any(made.grounds.fit == fit.key for made in workspace.recommendations()):
            raise InputError(f"A recommendation rests on {fit.name}, so it stays with the study.")
        removed[:] = [(fits.index(fit), fit)]
        others = tuple(other for other in fits if other is not fit)
        if was_on_screen:
            activate(others[0])
        workspace.fits.set(others)
        undo = event_button("Undo", session.ns("undo"), style="as-link")
        message.set(notice(f"{fit.name} was removed. ", undo, kind="info"))

    @on(input.undo)
    def _undo() -> None:
        fits = workspace.fits()
        message.set(None)
        for place, fit in removed:
            if len(fits) >= MAX_FITS or fit.name in {other.name for other in fits}:
                message.set(notice(f"{fit.name} cannot come back: its name is taken, or the study is full."))
                return
            workspace.fits.set((*fits[:place], fit, *fits[place:]))
        removed.clear()

    @on(input.show)
    def _show() -> None:
        key, hidden = input.show()["about"], set(workspace.section("compare", Shown).hidden)
        hidden = hidden - {key} if input.show()["value"] else hidden | {key}
        workspace.save_section("compare", Shown(hidden=tuple(key for key in analyses() if key in hidden)))

    @on(input.usual)
    def _fit_usual() -> None:
        base, fits = workspace.record(), workspace.fits()

        def work(control: Control) -> None:
            for outcome in usual_fits(base, fits, control, control.report):
                control.hand_over(outcome)

        if not task.running():
            message.set(None)
            task.start(work)

    def add(outcomes: list[FitRecord | str]) -> None:
        for outcome in outcomes:
            if isinstance(outcome, str):
                message.set(TagList(message(), notice(outcome)))
            else:
                workspace.add_fit(outcome, activate=False)

    task.on_parts(add, as_they_come=True)

    @on(workspace.opened)
    def _forget() -> None:
        removed.clear()
        message.set(None)


def _flags(analysis: Analysis) -> TagChild:
    if not analysis.flags:
        return None
    brief = rich(f"⚠ {'; '.join(analysis.flags)}")
    if not analysis.results:
        return tags.div({"class": "flags"}, brief)
    return tags.details({"class": "flags"}, tags.summary(brief), *map(hint, analysis.results.alerts))
