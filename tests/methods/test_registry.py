"""Every method is a part of the registry, and whatever lists the methods follows it."""

import pytest
from typer.main import get_command

import escgoal
from data.errors import InputError
from escgoal import methods
from escgoal.cli import app
from escgoal.cli.commands import COMMANDS
from escgoal.methods.registry import METHODS
from modules.pages.steps import STEPS


def test_an_unknown_method_is_refused_by_name():
    with pytest.raises(InputError, match=r"method must be one of percentile, risk, .*; got 'guess'"):
        METHODS["guess"]
    with pytest.raises(InputError, match="guess"):
        methods.MethodSettings.of(guess={})


@pytest.mark.parametrize("name", METHODS)
def test_a_method_has_its_function_settings_command_and_section(name):
    assert name in methods.__all__
    assert type(getattr(methods.MethodSettings(), name)) is METHODS[name].settings
    assert COMMANDS[name][0] == f"methods.{name}.{name}"
    assert name in [page.name for step in STEPS.values() for page in step.pages]


def test_a_method_with_a_range_says_what_it_needs_and_has_a_row_of_the_summary():
    table, spec, _ = escgoal.example("tahltan")
    ranged = {name: method.title for name, method in METHODS.items() if method.goal_range}
    settings = methods.MethodSettings.of(habitat={"lake_tonnes_carbon": 200})
    assert {row.title for row in methods.goal_ranges(table, spec, settings=settings)} == set(ranged.values())
    assert set(ranged) - {"habitat"} < set(methods.supported_methods(table, spec.years).refusals)


@pytest.mark.parametrize(
    ("command", "method", "renamed"),
    [
        ("percentile", "percentile", {}),
        ("risk", "risk", {"years_running": "k"}),
        ("productivity", "productivity", {}),
        ("performance", "performance", {}),
        ("status", "performance", {}),
        ("habitat", "habitat", {}),
        ("batch", "percentile", {}),
        ("batch", "risk", {"errors": "the fit's own"}),
    ],
)
def test_a_command_starts_from_the_defaults_of_the_settings(command, method, renamed):
    options = {
        renamed.get(option.name, option.name): option.default for option in get_command(app).commands[command].params
    }
    shared = {name: default for name, default in METHODS[method].settings() if name in options}
    assert shared
    assert {name: options[name] for name in shared} == shared
