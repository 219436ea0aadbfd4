"""Known tables, laid out in random ways. Each is read right, or asks, or warns. None is wrong in silence."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from data.checks.table import check
from tests.data.sheets import reading

SPAWNERS = ["Escapement", "spawners", "esc", "spwn", "Total escapement", "S_obs"]
HARVEST = ["Harvest", "catch", "harv", "Total catch"]
MISREAD = {"dropped_counts", "rival_column", "counts_like_years", "recruits_like_run"}


def down(rng, years, spawners, harvest):
    columns = {rng.choice(SPAWNERS): spawners, rng.choice(HARVEST): harvest}
    decoys = [
        {"esc_index": spawners // 3},
        {"p10": spawners * 8 // 10, "p90": spawners * 12 // 10},
        {"Method": ["weir"] * len(years)},
        {"rec": spawners + harvest},
        {"ln(S)": np.log(spawners).round(2)},
    ]
    for decoy in decoys:
        columns |= decoy if rng.random() < 0.3 else {}
    names = rng.permutation(list(columns)).tolist()
    rows = [[year, *(columns[name][at] for name in names)] for at, year in enumerate(years)]
    footer = [["Average", *(np.mean(columns[n]).round() if n != "Method" else "" for n in names)]] * (
        rng.random() < 0.3
    )
    return [
        [rng.choice(["Year", "ReturnYear", "yr"]), *names],
        *(rows[::-1] if rng.random() < 0.2 else rows),
        *footer,
    ], {}


def ages_in_rows(rng, years, spawners, harvest):
    rows, unaged, totals = [], rng.choice([0, 0.1, 0.5]), rng.choice([0, 0.2, 1])
    for year, *fish in zip(years, spawners, harvest, strict=True):
        is_aged = bool(rng.random() >= unaged)
        by_age = np.transpose([rng.multinomial(own, [0.2, 0.5, 0.3]) for own in fish])
        rows += [[year, age, *own] for age, own in zip((4, 5, 6), by_age, strict=True)] * is_aged
        if not is_aged or rng.random() < totals:
            rows.append([year, rng.choice(["", "Total", "NA"]), *fish])
    return [["year", "age", rng.choice(SPAWNERS), rng.choice(HARVEST)], *rows], {}


def series_in_rows(rng, years, spawners, harvest):
    series = {rng.choice(SPAWNERS[:3]): spawners, rng.choice(HARVEST): harvest}
    rows = [
        [stock, year, name, scale * own[at]]
        for stock, scale in (("Elk", 1), ("Bear", 2))
        for name, own in series.items()
        for at, year in enumerate(years)
    ]
    return [["stock", "year", "series", "value"], *(rows[at] for at in rng.permutation(len(rows)))], {"stock": "Elk"}


def across(rng, years, spawners, harvest):
    """In one block or several, with any block of catches first or last."""
    cuts = [0, *([len(years) // 2] if rng.random() < 0.5 else []), len(years)]
    measures = [("Escapement", spawners), *([("Catch", harvest)] if rng.random() < 0.5 else [])]
    rows, gap = [], [[]] * int(rng.integers(2))
    for title, fish in measures[:: rng.choice([1, -1])]:
        for start, stop in pairwise(cuts):
            heading = [[title]] if start == 0 or rng.random() < 0.5 else []
            body = [["Elk", *fish[start:stop]], ["Bear", *2 * fish[start:stop]]]
            rows += [*heading, ["Stock", *years[start:stop]], *body, *gap]
    return rows, {"stock": "Elk"}


def outcome(layout, number):
    rng = np.random.default_rng(number)
    years = np.arange(first := rng.integers(1950, 1995), first + rng.integers(12, 30))
    spawners, harvest = (rng.lognormal(rng.uniform(7, 12), 0.7, len(years)).astype(int) + 200 for _ in range(2))
    rows, options = layout(rng, years, spawners, harvest)
    titles = [["Table 3. Elk River salmon."], []] * (rng.random() < 0.3)
    found = reading("\n".join(",".join(map(str, row)) for row in [*titles, *rows]), **options)
    if (table := found.table) is None:
        return "asked" if found.questions else "refused"
    is_right = table.kind != "brood" and table.years == tuple(years) and (table.spawners == spawners).all()
    is_right = is_right and (not table.has("harvest") or (table.values("harvest") == harvest).all())
    return "right" if is_right else "warned" if MISREAD & {finding.code for finding in check(table)} else "wrong"


@pytest.mark.parametrize("layout", [down, ages_in_rows, series_in_rows, across])
def test_no_layout_is_wrong_in_silence(layout):
    outcomes = [outcome(layout, number) for number in range(150)]
    assert [number for number, own in enumerate(outcomes) if own == "wrong"] == []
    assert Counter(outcomes)["right"] >= 0.7 * len(outcomes)
