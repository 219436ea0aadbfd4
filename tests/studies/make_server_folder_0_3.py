"""How server-folder-0.3.zip was made. Never run this again."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import escgoal
from data.goals import GoalPeriod
from escgoal.library.store import StudyStore
from escgoal.region import ReviewSettings
from escgoal.reviews.stock_list import Member, StockList
from escgoal.settings import Settings
from tests.reviews.test_library import COUNTS

if __name__ == "__main__":
    here, store = Path(__file__).parent, StudyStore(Settings(study_dir=Path(tempfile.mkdtemp())))
    study = escgoal.open_study(here / "version-1.escgoal")
    goal = GoalPeriod(year=1983, dated=False, lower=18_000, upper=30_000, type="BEG")
    study = replace(study, fits=study.fits[:1], previous=None)
    study = study.choosing(species="Sockeye", area="Stikine", goal_history=(goal,), active=study.fits[0].name)
    elk = escgoal.Study((COUNTS,)).choosing(title="Elk")
    members = tuple(Member(study_id=id, name=id) for id in ("tahltan", "elk"))
    review = StockList(members=members, settings=ReviewSettings(recent=3)).saved_in(escgoal.Study())
    saved = {
        "tahltan": escgoal.previous_as_of(study, 2005),
        "published": escgoal.previous_from_values(study, 1.9, 0.4, 0.8, beta_per=10_000, last_brood=1990),
        "elk": escgoal.recommend(elk, "SEG", "establish", escgoal.Goal(lower=1000, upper=1400), rationale="Counts."),
        "review": review.choosing(title="Stikine 2027"),
    }
    for id, own in saved.items():
        store.save(id, own, None)
    shutil.make_archive(str(here / "server-folder-0.3"), "zip", store.folder)
