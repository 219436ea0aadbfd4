"""`escgoal pool` and `escgoal trade-off`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from data.capacities import read_capacities
from data.errors import InputError
from data.files.source import Source
from escgoal.cli.methods.options import BasisOption
from escgoal.cli.options import Ages, Device, Json, Reading
from escgoal.cli.output import print_json, print_report, stages
from escgoal.fits.fitting import fit
from escgoal.fits.results import Results
from escgoal.reports.topics import fishery
from escgoal.reports.topics.pooling import pooling_sentence, pooling_table
from escgoal.reviews import pooling
from escgoal.reviews.fishery import Benchmark, FisherySettings, Line
from escgoal.reviews.region import Region, name_key
from escgoal.reviews.settings import DEFAULTS
from escgoal.reviews.together import Pair, Together, by_name, poolable
from escgoal.stocks.files.archive import SUFFIX, open_study, save_study
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.study import Study
from models.spec.model_spec import ModelSpec, Sampler
from models.spec.pool import PoolPreset
from models.spec.priors import Prior

_USUAL = FisherySettings()


def pool(
    reading: Reading,
    ages: Ages,
    capacity: Annotated[Path | None, Option(metavar="FILE", help="Lognormal priors: stock, capacity, log_sd.")] = None,
    preset: Annotated[PoolPreset, Option(help="The other priors.")] = "default",
    shared_years: Annotated[bool, Option(help="Whether the stocks share an effect of each brood year.")] = True,
    separate: Annotated[bool, Option("--separate", help="Also fit each stock by itself, to compare.")] = False,
    basis: BasisOption = "median",
    save: Annotated[Path | None, Option(metavar="FOLDER", help="Write a new study for each stock here.")] = None,
    seed: int = 1,
    draws: Annotated[int | None, Option(help="Draws a chain.")] = None,
    device: Device = None,
    as_json: Json = False,
) -> None:
    """Fit Ricker curves to every stock of a file together, so that each borrows from the others."""
    if reading.stock:
        raise InputError("A pooled fit is of every stock, so --stock cannot apply.")
    region = Region.read(reading.sources, reading.options)
    form = ModelSpec.of(errors="independent", years=reading.selection, ages=ages.options, seed=seed)
    settings = DEFAULTS.but(spec=form, own_structure=False, basis=basis)
    studies = _with_capacities(by_name(region.study(own, settings) for own in region.stocks(settings)), capacity)
    stocks = {name: own for name, study in studies.items() if (own := poolable(study))}
    paths = _paths(save, list(stocks)) if save else {}
    with stages() as progress:
        options = {"shared_years": shared_years, "seed": seed, "sampler": Sampler.of(draws=draws)}
        records = pooling.pool(stocks, preset, **options, device=device, progress=progress)  # type: ignore[arg-type]
        alone = {name: fit(*own, device=device, progress=progress) for name, own in stocks.items() if separate}
    for name, path in paths.items():
        study = studies[name].with_fit(alone[name]) if separate else studies[name]
        save_study(study.with_fit(records[name]), path)
    pairs = {
        name: Pair(Results(own, basis), Results(alone[name], basis) if separate else None)
        for name, own in records.items()
    }
    left_out = [
        f"{name} is left out: it cannot be read, or has too few whole broods." for name in studies if name not in stocks
    ]
    _print(pairs, left_out, as_json)


def _with_capacities(studies: dict[str, Study], path: Path | None) -> dict[str, Study]:
    if path is None:
        return studies
    names, studies = {name_key(name): name for name in studies}, dict(studies)
    for stated, capacity in read_capacities(Source.from_path(path)).items():
        if (name := names.get(name_key(stated))) is None:
            raise InputError(f"{path.name} has a capacity for {stated!r}, which is none of the stocks.")
        prior = Prior.of(family="lognormal", a=capacity.median, b=capacity.log_sd, source=path.name)
        studies[name] = studies[name].choosing(spec=studies[name].choices.spec.but(priors={"S_max": prior}))
    return studies


def _paths(folder: Path, names: list[str]) -> dict[str, Path]:
    """Refused before the fit if any would replace a file."""
    paths = {name: folder / ((re.sub(r"\W+", "-", name).strip("-").lower()[:80] or "stock") + SUFFIX) for name in names}
    for path in paths.values():
        check_output(path, "--save")
        if path.exists() or [*paths.values()].count(path) > 1:
            raise InputError(f"--save would write over {path}. Choose an empty folder, and stocks' names that differ.")
    return paths


def _print(pairs: Mapping[str, Pair], left_out: list[str], as_json: bool) -> None:
    alerts = {name: own.pooled.alerts for name, own in pairs.items()}
    warnings = [*left_out, *(f"{name}: {alert}" for name, own in alerts.items() for alert in own)]
    if not as_json:
        print_report(pooling_sentence(pairs), pooling_table(pairs), warnings=warnings)
        return
    first = next(iter(pairs.values())).pooled.to_dict()
    print_json(
        {
            **{key: first[key] for key in ("basis", "diagnostics", "provenance")},
            "pool": first["spec"]["pool"],
            "stocks": {name: own.pooled.summary for name, own in pairs.items()},
            "separate": {name: own.separate.summary for name, own in pairs.items() if own.separate},
            "warnings": warnings,
        }
    )


def trade_off(
    studies: Annotated[list[Path], Argument(help="The stocks' study files, each with a fit.")],
    harvest_percent: Annotated[int, Option(help="The harvest rate, from 0 to 95.")] = _USUAL.harvest_percent,
    benchmark: Annotated[Benchmark, Option(help="What each stock is judged by.")] = _USUAL.benchmark,
    basis: BasisOption = "median",
    as_json: Json = False,
    line: Annotated[Line | None, Option(help="The years that are fished, given both lines of pink salmon.")] = None,
) -> None:
    """Show what one harvest rate on several stocks yields, and how many it leaves weak or lost."""
    at = FisherySettings.of(harvest_percent=harvest_percent).harvest_percent
    made = Together(by_name(map(open_study, studies)), basis).trade_off(benchmark, line)
    if as_json:
        print_json(made.to_dict(at))
        return
    tables = fishery.stocks_table(made, at), fishery.aggregate_table(made)
    print_report(fishery.fishery_sentence(made, at), *tables, notes=[fishery.assumptions(made)], warnings=made.warnings)
