"""A prior as a low and a high value, with its source, and its full form folded beneath."""

from collections.abc import Callable

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Session, render, ui

from models.spec.priors import Prior
from models.spec.terms import prior_for
from modules.pages.analysis import plain_priors
from modules.pages.analysis.habitat_prior import habitat_prior_server, habitat_prior_ui
from modules.pages.analysis.plain_priors import CAPACITY, Quantity, is_default, low_and_high, prior_between, with_prior
from modules.widgets.controls import event_button, fish_field, fish_text, number_field, on, parse_fish
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.text import fields, folded, hint, panel, rich
from modules.workspace import Workspace

_ENDS = ("low", "high")


def range_ui(quantity: Quantity, source: TagChild, full_form: TagChild) -> Tag:
    def field(end: str) -> Tag:
        label = f"{end.capitalize()} ({quantity.unit})"
        if quantity is CAPACITY:
            return fish_field(end, label, width="15.5rem")
        return number_field(end, label, width="15.5rem", step="any", update_on="blur")

    return panel(
        quantity.name.capitalize(),
        ui.output_ui("meaning"),
        fields(*map(field, _ENDS), source),
        *map(form_fault, ("range_fault", "source_fault")),
        ui.output_ui("stated", aria_live="polite"),
        habitat_prior_ui("habitat") if quantity is CAPACITY else None,
        folded(f"The full form for {quantity.name}", full_form),
        form_fault(),  # Outside the fold, since it stops a fit.
    ).add_class("prior-range")


def serve_range(
    input: Inputs, session: Session, workspace: Workspace, quantity: Quantity, largest: Callable[[], float | None]
) -> None:
    def priors() -> dict[str, Prior]:
        return workspace.spec().priors

    def save(prior: Prior | None) -> None:
        workspace.change_spec(priors=with_prior(quantity.parameter, priors(), quantity.term, prior))

    def read() -> Fields:
        pair = low_and_high(quantity, priors()) or (None, None)
        return dict(zip(_ENDS, map(fish_text, pair) if quantity is CAPACITY else pair, strict=True))

    def amounts(form: Fields) -> list[float | None]:
        return [parse_fish(form[end], f"{end} {quantity.name}") for end in _ENDS]

    def write(form: Fields) -> None:
        # Other spacing or separators are no change, and must not round a prior from the full form.
        if (typed := amounts(form)) != amounts(read()):
            save(prior_between(quantity, *typed))

    def resets() -> object:
        """A prior that is chosen in another way overwrites a half-typed pair."""
        term, prior = prior_for(quantity.parameter, priors())
        return workspace.opened(), term, prior.without_source()

    workspace.form_faults.append(bind_form(input, session, read, write, resets=resets, name="range_fault"))
    on(input.default)(lambda: save(None))
    if quantity is CAPACITY:
        habitat_prior_server("habitat", workspace)

    @render.ui
    def meaning() -> TagChild:
        return hint(plain_priors.meaning(quantity, workspace.spec()))

    @render.ui
    def stated() -> TagChild:
        reset = event_button("Use the default", session.ns("default"), style="as-link")
        text = rich(plain_priors.describe(quantity, priors(), largest()))
        return tags.p(
            {"class": "stated"}, text, None if is_default(quantity.parameter, priors()) else TagList(" ", reset)
        )
