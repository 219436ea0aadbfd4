"""How version-1.escgoal and its expected numbers were made. Never run this again: a new format gets a new fixture."""

import json
from pathlib import Path

import escgoal
from data.examples import examples
from data.files.source import Source
from data.goals import GoalPeriod
from data.options import CellEdit, ReadOptions
from data.reader import read_stock
from escgoal import Goal, Sampler, Study
from escgoal.stocks.study import PreviousAnalysis

if __name__ == "__main__":
    here, few = Path(__file__).parent, Sampler(chains=2, draws=300)
    source = Source.from_path(examples()["tahltan"].path)
    options = ReadOptions(name="Tahltan", edits=(CellEdit(file=source.name, row=26, column="recruits", text="7,100"),))
    table, spec = read_stock([source], options), escgoal.example("tahltan")[1].but(sampler=few)
    first = escgoal.fit(table, spec)
    study = Study.of_fit(
        first,
        (source,),
        read_options=options,
        notes="Reviewed in December.\nα < 10 & falling",
        basis="mean",
        productivity_years=(2005, 2014),
        percent=85,
        candidate=Goal(lower=13_000, upper=25_000),
        pinned=(Goal(lower=11_000, name="Option A"),),
        yield_target=30_000,
        goal_history=(GoalPeriod(year=1993, lower=18_000, upper=30_000),),
    )
    study = study.with_fit(escgoal.fit(table, spec.but(errors="random-walk")))
    run, run_spec, _ = escgoal.example("chilkat")
    study = study.with_fit(escgoal.fit(run, run_spec.but(sampler=Sampler(chains=2, draws=100))), "Chilkat")
    previous = PreviousAnalysis("2019.csv", {name: first.posterior.flat(name)[:100] for name in spec.parameters})
    study = Study(study.sources, study.choices.but(active="Ricker, AR1"), study.fits, previous)
    escgoal.save_study(study, here / "version-1.escgoal")
    numbers = {
        fit.name: {
            "S_msy": study.results(fit.name).summary["S_msy"],
            "chances": study.results(fit.name).chances(study.choices.candidate, 85),
        }
        for fit in study.fits
    }
    (here / "version-1.json").write_text(json.dumps(numbers, indent=1) + "\n")
