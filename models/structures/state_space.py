"""The age-structured state-space model, and the run reconstruction that may come before it."""

import numpy as np

from data.prepare.ages import AGE_PREFIXES
from data.prepare.composition import unharvested_part
from data.table import StockTable, format_years
from models.posterior.draws import Posterior
from models.posterior.fitted_data import ObservedRuns
from models.posterior.run_estimates import RunEstimates
from models.prose import Equation, Heading, Prose, listed
from models.spec.model_spec import ModelSpec
from models.structures.base import LOGNORMAL, SHARED, Structure
from models.structures.runs import Runs, select_runs

LN_Q_SD = 10.0
"""Of the prior on the logarithm of an index's q."""


class StateSpace(Structure):
    name, rank, title, sampled_by = "state-space", 3, "Age-structured state-space", "state_space_fit"
    qualifier = ", in a state-space model"
    reconstructs_runs = True

    def prefers(self, table: StockTable) -> bool:
        return table.kind == "run" and any(map(table.ages, AGE_PREFIXES))

    def select(self, table: StockTable, spec: ModelSpec) -> Runs:
        return select_runs(table, spec)

    def describe(self, table: StockTable, spec: ModelSpec, posterior: Posterior) -> Prose:
        if posterior.reconstruction:
            yield Heading("Run reconstruction")
            yield from _reconstruction(posterior.reconstruction.chosen, spec)
        runs = RunEstimates(posterior).observed
        yield Heading("State-space model")
        yield from _runs(runs)
        yield _observations(table, runs)


PART = StateSpace()


def _reconstruction(variant: str, spec: ModelSpec) -> Prose:
    parts = {
        "effort": ("fishing effort E", "H_{y} = N_{y}[1 − exp(−q_{y}E_{y})]", "catchability q"),
        "tributary": ("the tributary run K", "K_{y} = p_{y}N_{y}", "the tributary's share p"),
    }
    sources, equations, rates = map(list, zip(*(v for k, v in parts.items() if variant in (k, "both")), strict=True))
    yield (
        "The analysis had two stages, after Eggers and Bernard (2011). The first estimated the in-river run IR of "
        f"every year from {listed(['the harvest H', *sources])}, calibrated by the years in which IR was measured:"
    )
    yield Equation(",   ".join(["N_{y} = IR_{y} + H_{y}", *equations]))
    yield (
        f"From year to year, {listed(rates)} {'each ' if len(rates) > 1 else ''}followed a beta distribution, with a "
        "beta(0.1, 0.1) prior on its mean and a uniform(0, 1) prior on the inverse square root of its concentration. "
        "Where effort did not enter, the harvest rate was uniform(0, 1). "
        f"The in-river runs came from {SHARED.format('shape 0.001, rate 0.001')}. The posterior means and CVs "
        "of this stage were the observations of the next, which took their errors as independent and so leaves out "
        "what they share."
    )
    if spec.component == "tributary":
        yield (
            "The second stage was fitted to the tributary stock. Its in-river run was K, its harvest was K·H/IR, and "
            "all of the in-river harvest came out of K."
        )


def _runs(runs: ObservedRuns) -> Prose:
    ages, inriver_harvest = runs.ages, bool(runs.inriver_harvest.any())
    intro = (
        "Spawners and recruits were not taken as known, but estimated with the curve in a state-space model after "
        f"Miller and Heinl (2018), for the calendar years {runs.years[0]}–{runs.years[-1]}."
    )
    balance = "H_{y} = U_{y}N_{y},   S_{y} = N_{y} − H_{y}" + (" − C_{y}" if inriver_harvest else "")
    if len(ages) > 1:
        yield (
            f"{intro} Each brood returned at ages a, from {ages[0]} to {ages[-1]}, in proportions p to make up the "
            "run N. The harvest H took a share U of it:"
        )
        yield Equation(f"N_{{y,a}} = R_{{y−a}} p_{{y−a,a}},   N_{{y}} = Σ_{{a}} N_{{y,a}},   {balance}")
        maturity = (
            "Each brood's proportions were Dirichlet(Dπ), with a flat Dirichlet prior on their mean π and a "
            "uniform(0, 1) prior on 1/√D. "
        )
    else:
        yield f"{intro} Every fish returned at age {ages[0]}. The harvest H took a share U of the run N:"
        yield Equation(f"N_{{y}} = R_{{y−{ages[0]}}},   {balance}")
        maturity = ""
    rates = "Each age had its own harvest rate in each year, with" if "harvest" in runs.samples else "Each U had"
    yield (
        f"{maturity}{rates} a uniform(0, 1) prior; an observed harvest of 0 fixed it at 0. "
        + ("The in-river harvest C was taken as exact. " if inriver_harvest else "")
        + f"The recruits of broods spawned before {runs.years[0]} came from {SHARED.format('shape 1, rate 0.1')}."
    )


def _observations(table: StockTable, runs: ObservedRuns) -> str:
    names = {"escapement": "escapement", "inriver": "in-river run", "harvest": "harvest", "run": "total run"}
    indices = [role.removeprefix("index_") for role in runs.counts if role.startswith("index_")]
    names |= {f"index_{index}": f"the {index.replace('_', ' ')} index" for index in indices}
    seen = {name: runs.years[~np.isnan(runs.counts[role].value)] for role, name in names.items()}
    series = [f"{name} ({format_years(years)})" for name, years in seen.items() if len(years)]
    text = f"The observations were {listed(series)}. Each was {LOGNORMAL}."
    if indices:
        text += f" An index measured qS, with its own q and an N(0, {LN_Q_SD:g}) prior on ln q."
    if len(runs.ages) > 1:
        part = unharvested_part(table)
        sampled = f"the harvest and of the {part} were each" if "harvest" in runs.samples else "the run were"
        text += f" Age samples of {sampled} multinomial."
    return text
