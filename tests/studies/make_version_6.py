"""How version-6.escgoal was made. Never run this again.

It has an adopted recommendation on a short record, a withdrawn one with a reply, and then a Larkin fit.
"""

from pathlib import Path

import escgoal
from data.files.source import Source
from data.goals import GoalPeriod
from data.reader import read_stock
from escgoal import Goal, ModelSpec, Sampler
from tests.stocks import as_csv, ricker_stock

if __name__ == "__main__":
    source, sampler = Source.from_text("elk.csv", as_csv(ricker_stock(sigma=0.5, years=20))), Sampler(draws=500)
    table, history = read_stock([source]), (GoalPeriod(year=1985, lower=15_000, upper=30_000, type="SEG"),)
    sections = {"performance": {"smooth": "both"}, "fishery": {"line": "odd"}, "percentile": {"harvest_rate": 0.5}}
    settings = {"title": "Elk", "unit": "index", "policy": "canada", "goal_history": history, "sections": sections}
    study = escgoal.Study.of_fit(escgoal.fit(table, ModelSpec(sampler=sampler)), (source,), **settings)
    first, second = Goal(lower=12_000, upper=22_000), Goal(lower=9_000, upper=40_000)
    study = escgoal.recommend(study, "escapement goal", "revise", first, rationale="First.", checks=["status"])
    study = escgoal.adopt(study, 2027)
    said = {"rationale": "Second.", "method": "percentile", "replies": {"not_advised:harvest_rate": "It has fallen."}}
    study = escgoal.withdraw(escgoal.recommend(study, "escapement goal", "revise", second, **said))
    study = study.with_fit(escgoal.fit(table, ModelSpec(lags=1, sampler=sampler))).choosing(basis="mean")
    escgoal.save_study(study, Path(__file__).with_name("version-6.escgoal"))
    print([made.grounds.model_dump(include={"s_msy", "adjusted_chances"}) for made in study.choices.recommendations])
