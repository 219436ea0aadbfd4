"""The age samples that the state-space model uses."""

import numpy as np

from data.errors import InputError
from data.prepare.ages import AGE_PREFIXES, age_samples, age_shares, regroup, run_totals
from data.prepare.composition import aligned, paired_with_harvest
from data.table import StockTable, format_years
from data.values import Bools, Floats
from models.numbers import stated_percent
from models.spec.model_spec import ModelSpec

RARE_AGE = 0.01
"""Outer ages with less than this share are pooled: most samples miss them, and they stall the sampler."""


def select_ages(
    table: StockTable, spec: ModelSpec, selected: Bools, notes: list[str]
) -> tuple[tuple[int, ...], dict[str, Floats]]:
    """Consecutive ages, and counts [row, age] for the `run`, or for the `inriver` run and the `harvest` apart.

    The escapement's samples go as those of the in-river run, which is the escapement plus any in-river harvest.
    With a single age there is nothing to sample.
    """
    if table.return_age:
        return (table.return_age,), {}
    ages, samples = _samples(table, spec, selected, notes)
    options, shares = spec.ages, _mean_shares(samples)
    common = np.array(ages)[(np.cumsum(shares) >= RARE_AGE) & (np.cumsum(shares[::-1])[::-1] >= RARE_AGE)]
    why = ""
    if options.youngest is None and options.oldest is None:
        options = options.but(youngest=int(common[0]), oldest=int(common[-1]), outer="pool")
        why = f", being under {stated_percent(RARE_AGE)} of the run. Choose an age range to change that"
    chosen = regroup(ages, shares[None], options)[0]
    samples = {name: regroup(ages, counts, options)[1] for name, counts in samples.items()}
    if outer := [str(age) for age in ages if age not in chosen]:
        fate = "pooled with the nearest age kept" if options.outer == "pool" else "dropped from the age samples"
        notes.append(f"Fish of age {', '.join(outer)} are {fate}{why}.")
    if absent := [str(age) for age, share in zip(chosen, _mean_shares(samples), strict=True) if share == 0]:
        raise InputError(
            f"No fish of age {', '.join(absent)} were sampled in the chosen years, and the state-space model needs "
            f"some at every age from {chosen[0]} to {chosen[-1]}. Choose an age range without that age."
        )
    return chosen, samples if len(chosen) > 1 else {}


def _samples(
    table: StockTable, spec: ModelSpec, selected: Bools, notes: list[str]
) -> tuple[tuple[int, ...], dict[str, Floats]]:
    size = spec.observations.age_sample_size
    samples = {}
    for prefix in AGE_PREFIXES:
        ages, fish = age_samples(table, prefix, default_size=size)
        if fish[selected].any():
            samples[prefix] = ages, fish * selected[:, None]
    if not samples:
        raise InputError(
            "The state-space model needs the ages of the run (columns such as age4, age5) in the chosen years, or a "
            "fixed return age (2 for pink salmon; on the command line, --return-age)."
        )
    if other := paired_with_harvest(samples):
        used = {"inriver": other, "harvest": "harvest_age"}
        notes += _separate_notes(table, other, samples[other][1], samples["harvest_age"][1])
    else:
        used = {"run": next(iter(samples))}
        if used["run"] != "age":
            notes.append(f"The {used['run']} samples are taken to show the ages of the whole run.")
        elif table.ages("harvest_age"):
            notes.append("The harvest has no age sample in the chosen years, so it takes the ages of the escapement.")
    notes += [f"The {prefix} columns are not used." for prefix in samples if prefix not in used.values()]
    for prefix in used.values():
        doubled = age_samples(table, prefix, default_size=2 * size)[1]
        if not np.allclose(doubled[selected], samples[prefix][1][selected]):
            notes.append(f"Where the {prefix} columns give no sample size, a year counts as {size:g} fish sampled.")
    ages, counts = aligned([samples[prefix] for prefix in used.values()])
    return ages, dict(zip(used, counts, strict=True))


def _separate_notes(table: StockTable, prefix: str, escaped: Floats, harvested: Floats) -> list[str]:
    """How separate samples are used, and the years that have only one of the two."""
    part = "escapement" if prefix == "age" else "in-river run"
    notes = [f"The {part} and the harvest each have their own age samples, and the run at each age is their sum."]
    if prefix == "age" and table.has("inriver_harvest"):
        notes.append("The in-river harvest takes the ages of the escapement.")
    has_escaped, has_harvested = escaped.any(axis=1), harvested.any(axis=1)
    lacking = {
        part: has_harvested & ~has_escaped,
        "harvest": has_escaped & ~has_harvested & (run_totals(table)[1] != 0),
    }
    return notes + [
        f"In {format_years(table.year_array[rows])}, the {name} has no age sample, so the model estimates its ages."
        for name, rows in lacking.items()
        if rows.any()
    ]


def _mean_shares(samples: dict[str, Floats]) -> Floats:
    counts = np.concatenate(list(samples.values()))
    return age_shares(counts[counts.any(axis=1)]).mean(axis=0)
