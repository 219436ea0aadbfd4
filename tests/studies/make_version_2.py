"""How version-2.escgoal and its expected numbers were made. Never run this again: a new format gets a new fixture."""

import json
from dataclasses import replace
from pathlib import Path

import escgoal

if __name__ == "__main__":
    here = Path(__file__).parent
    study = escgoal.open_study(here / "version-1.escgoal")
    study = replace(study, fits=study.fits[:2])
    checked = escgoal.sensitivity(study.results(), study.choices.candidate, 85, ["retrospective", "priors"], peels=2)
    study = escgoal.score_fits(escgoal.score_fits(study.with_sensitivity(checked), "loo"), "one-step")
    escgoal.save_study(study, here / "version-2.escgoal")
    names = ("S_msy", "lower", "upper", "yield_chance", "overfishing_chance", "converged")
    numbers = {
        "refits": {refit["label"]: {name: refit[name] for name in names} for refit in checked.to_dict()["refits"]},
        **{
            method: {score.name: score.elpd for score in escgoal.cross_validate(study, method).ranked}
            for method in ("loo", "one-step")
        },
    }
    (here / "version-2.json").write_text(json.dumps(numbers, indent=1) + "\n")
