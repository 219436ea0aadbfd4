"""Rewrites the Igushik table of docs/validation.md. Run `python -m benchmarks.validation_igushik RUN_TABLE`.

The run table is ADF&G's and is not shipped. That page says where it is published.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import escgoal
from benchmarks.markdown import number, table
from benchmarks.validation import PAGE, with_table
from escgoal import Goal, ModelSpec, Results, StockTable, YearSelection
from models.spec.presets import PRESETS

GOAL = Goal(lower=150_000, upper=400_000)
# By last brood year: ADF&G's values, in the order of `_measures`. Only S_msy is compared for the earlier analysis.
PUBLISHED = {2005: ("361,410",), 2015: ("381,647", "285,562–575,419", "0.006", "0.915")}


def _measures(stock: StockTable, last_brood: int, preset: str) -> Iterator[tuple[str, str]]:
    broods = range(1963, last_brood + 1)
    spec = ModelSpec(structure="brood", years=YearSelection(last=last_brood), priors=PRESETS[preset].priors)
    results = Results(escgoal.fit(stock, spec), "median")
    if not results.record.diagnostics.converged:
        raise SystemExit(results.record.diagnostics.verdict)
    if (fitted := results.to_dict()["data"]["brood_years"]) != list(broods):
        raise SystemExit(f"ADF&G fitted the broods of 1963–{last_brood}, but this table gives {fitted}.")
    s_msy, chances = results.summary["S_msy_hilborn"], results.chances(GOAL)
    yield "S_msy", number(s_msy["median"])
    yield "S_msy, 90% interval", f"{number(s_msy['q5'])}–{number(s_msy['q95'])}"
    yield "P(90% of MSY) at 150,000", f"{chances['yield_at_lower']:.3f}"
    yield "P(90% of MSY) at 400,000", f"{chances['yield_at_upper']:.3f}"


def igushik_table(stock: StockTable) -> str:
    rows = []
    for last_brood, published in PUBLISHED.items():
        ours = (_measures(stock, last_brood, preset) for preset in ("shiny-sra", "default"))
        for theirs, (quantity, app_priors), (_, default_priors) in zip(published, *ours, strict=False):
            rows.append((f"1963–{last_brood}", quantity, theirs, app_priors, default_priors))
    return table(["Broods", "Quantity", "ADF&G", "escgoal, `shiny-sra` priors", "escgoal, default priors"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run_table", type=Path, help="EGprocess's data_Igushik, as a CSV file")
    found = igushik_table(escgoal.read(parser.parse_args().run_table))
    PAGE.write_text(with_table(PAGE.read_text(encoding="utf-8"), "igushik", found), encoding="utf-8")
    print(found)


if __name__ == "__main__":
    main()
