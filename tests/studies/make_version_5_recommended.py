"""How version-5-recommended.escgoal was made, with version 0.5.0. Never run this again.

It has a recommendation on risk and then one on a random walk's later years. Each one's settings were then changed.
"""

from pathlib import Path

import escgoal
from data.examples import examples
from data.files.source import Source
from data.goals import GoalPeriod
from escgoal import Goal, ModelSpec, Sampler

if __name__ == "__main__":
    path = examples()["tahltan"].path
    record = escgoal.fit(escgoal.read(path), ModelSpec(errors="random-walk", sampler=Sampler(draws=600)))
    history = (GoalPeriod(year=1993, lower=18_000, upper=30_000, type="SEG"),)
    study = escgoal.Study.of_fit(record, (Source.from_path(path),), title="Tahltan", goal_history=history)
    study = study.choosing(sections={"prompts": {"checked": study.results().prompts}}, productivity_years=(1990, 2009))
    study = escgoal.recommend(study, "lower-bound SEG", "revise", Goal(lower=9_000), rationale="First.", method="risk")
    study = escgoal.recommend(study, "BEG", "revise", Goal(lower=13_000, upper=25_000), rationale="Second.")
    study = study.choosing(productivity_years=(2010, 2014), sections=study.choices.sections | {"risk": {"drop": 0.5}})
    escgoal.save_study(study, Path(__file__).with_name("version-5-recommended.escgoal"))
    print([made.grounds.model_dump(exclude={"table"}) for made in study.choices.recommendations])
