"""How version-3.escgoal and the review of the same release were made. Never run this again."""

from dataclasses import replace
from pathlib import Path

import escgoal
from escgoal.region import example_region, review
from escgoal.reviews.screening import review_as_study

if __name__ == "__main__":
    here = Path(__file__).parent
    study = escgoal.open_study(here / "version-1.escgoal")
    study = replace(study, fits=study.fits[1:2]).choosing(active=study.fits[1].name)
    sections = {"prompts": {"checked": study.results().prompts[:1]}, "simulation": {"drift": True, "maturity": {5: 1}}}
    study = study.choosing(sections=sections)
    refits = escgoal.sensitivity(study.results(), study.choices.candidate, 85, ["retrospective"], peels=2)
    escgoal.save_study(study.with_sensitivity(refits), here / "version-3.escgoal")
    print({refit["label"]: refit["S_msy"] for refit in refits.to_dict()["refits"]})
    chum = review_as_study(review(*example_region("pws-chum")))
    escgoal.save_study(chum, here.parent / "region" / "review-version-2.escgoal")
