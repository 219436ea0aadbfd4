"""The simulation's fields for a line from run to harvest rate: a small table of points."""

from typing import Any

from htmltools import Tag, tags

from data.errors import InputError
from data.harvest_lines import Points
from models.posterior.goals import Goal
from modules.widgets.controls import fish_field, fish_text, number_field, parse_fish
from modules.widgets.form import Fields
from modules.widgets.text import hint

POINTS = range(1, 7)


def line_fields() -> Tag:
    pairs = (
        tags.div(
            {"role": "group", "aria-label": f"Point {k}"},
            fish_field(f"run{k}", f"Run {k} (fish)", width="100%"),
            number_field(f"rate{k}", f"Rate {k} (%)", width="100%", min=0, max=99, step="any", update_on="blur"),
        )
        for k in POINTS
    )
    about = hint(
        "Give two or more forecast runs, each with its harvest rate. The rate follows a straight line between points, "
        "and stays level before the first and after the last. A longer line can come from a file, below."
    )
    return tags.div(tags.div({"class": "line-points"}, *pairs), about)


def fits_fields(line: Points) -> bool:
    """Whether the fields can show it exactly."""
    return len(line) <= len(POINTS) and all(run == round(run, 2) for run, _ in line)


def line_form(line: Points) -> dict[str, Any]:
    shown = dict(enumerate(line if fits_fields(line) else (), 1))
    runs = {f"run{k}": fish_text(shown[k][0]) if k in shown else "" for k in POINTS}
    return runs | {f"rate{k}": round(100 * shown[k][1], 8) if k in shown else None for k in POINTS}


def typed_line(form: Fields) -> Points:
    points = []
    for k in POINTS:
        run, rate = parse_fish(form[f"run{k}"], f"run of point {k}"), form[f"rate{k}"]
        if run is None and rate is None:
            continue
        if run is None or rate is None:
            raise InputError(f"Point {k} needs both a run and a harvest rate.")
        if not 0 <= rate <= 99:
            raise InputError(f"The harvest rate of point {k} must be from 0 to 99 percent; got {rate:g}.")
        points.append((run, round(rate / 100, 10)))
    return tuple(sorted(points))


def first_line(goal: Goal | None, otherwise: float) -> Points:
    """A place to start: no fishing up to the lower bound, and half of a run of three times that."""
    lower = goal.lower if goal else float(f"{otherwise:.2g}")
    return (round(lower, 2), 0.0), (round(3 * lower, 2) or 0.01, 0.5)
