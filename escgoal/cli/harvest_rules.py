"""How `escgoal simulate` takes a harvest rule from a flag or a file."""

import re
from pathlib import Path

from data.errors import InputError
from data.harvest_lines import RUN_UNITS, parse_harvest_line
from data.questions import listed
from escgoal.comparing.rules import read_rules
from models.simulation.harvest_rule import HarvestRule


def rules_in(text: str, unit: str, like: HarvestRule) -> tuple[HarvestRule, ...]:
    """A target, a fixed rate, a line's points, or a file of lines. Each has the limits and errors of `like`."""
    if text in ("lower", "middle", "upper"):
        return (like.following(target=text),)
    if re.fullmatch(r"\d+\.?\d*|\.\d+", text):
        return (like.following(harvest_rate=float(text)),)
    if "=" in text and not _is_file(text):
        return (like.following(line=parse_harvest_line(text, RUN_UNITS[unit])),)
    return read_rules(text, unit, like)


def line_in(text: str, name: str | None, unit: str, like: HarvestRule) -> HarvestRule:
    """The one line of a flag or a file, or the one of this `name`."""
    rules = rules_in(text, unit, like)
    if not rules[0].line:
        raise InputError(f"--harvest-line takes points such as 20000=0,60000=50, or a file; got {text!r}.")
    chosen = [rule for rule in rules if name is None or rule.name.casefold() == name.casefold()]
    if not rules[0].name:
        return rules[0].but(name=name or "")
    if len(chosen) != 1:
        raise InputError(
            f"Choose one of the rules in {text} with --rule-name: {listed([rule.name for rule in rules])}."
        )
    return chosen[0]


def _is_file(text: str) -> bool:
    try:
        return Path(text).exists()
    except OSError:  # A line of many points is too long to be a file's name.
        return False
