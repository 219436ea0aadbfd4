"""`escgoal habitat`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from escgoal import methods as api
from escgoal.cli.options import Json
from escgoal.cli.output import print_json, print_report
from escgoal.methods.habitat import habitat_range
from escgoal.reports.methods import habitat as report
from models.classical.habitat import SPAWNERS_PER_TONNE, LifeHistory


def habitat(
    watershed_km2: Annotated[
        float | None, Option("--watershed-km2", help="Chinook: the watershed's accessible area, in km².")
    ] = None,
    life_history: Annotated[LifeHistory | None, Option(help="Chinook: stream type or ocean type.")] = None,
    lake_tonnes_carbon: Annotated[
        float | None, Option(help="Sockeye: the carbon that the whole lake fixes in a year.")
    ] = None,
    spawners_per_tonne: Annotated[
        float, Option(help="Sockeye: S_max for each tonne. The default is Fisheries and Oceans Canada's.")
    ] = SPAWNERS_PER_TONNE,
    lake_cv: Annotated[float | None, Option(help="Sockeye: your CV for the capacity. A prior needs it.")] = None,
    as_json: Json = False,
) -> None:
    """Predict reference points, a goal range and a prior on capacity from habitat. It needs no file."""
    found = api.habitat(
        watershed_km2=watershed_km2,
        life_history=life_history,
        lake_tonnes_carbon=lake_tonnes_carbon,
        spawners_per_tonne=spawners_per_tonne,
        lake_cv=lake_cv,
    )
    prior, warnings = found.prior, habitat_range(found).warnings
    if as_json:
        print_json(
            {
                "species": found.species,
                **{name: asdict(point) for name, point in found.points.items()},
                "range": {"lower": found.lower, "upper": found.upper, "rests_on": found.rests_on},
                "prior": prior and {"term": "S_max", "distribution": str(prior), "source": prior.source},
                "warnings": warnings,
                "notes": found.notes,
            }
        )
        return
    use = [f'As a prior for a Ricker fit: --prior "S_max={prior}"'] if prior else []
    print_report(
        report.habitat_sentence(found), report.habitat_table(found), *use, notes=found.notes, warnings=warnings
    )
