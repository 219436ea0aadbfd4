"""What the Review page does to all of its stocks at once, off the event loop."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from shiny import reactive

from data.errors import InputError
from data.goals import GoalPeriod
from escgoal.fits.record import FitRecord
from escgoal.reviews.pooling import pool_job
from escgoal.reviews.preparing import fit_stocks, studies_of, wanted_fit, with_current_goal, with_record, with_settings
from escgoal.reviews.region import Region
from escgoal.reviews.settings import ReviewSettings
from escgoal.reviews.stock_list import Member, require_room
from escgoal.reviews.together import Together, by_name, with_own_fit
from escgoal.stocks.study import Study
from models.spec.pool import PoolSettings
from modules.pages.visit import Visit
from modules.widgets.task import Control


class ReviewJobs:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._library, self._review = visit, visit.library, visit.review
        self.task = visit.workspace.task()
        self.changes = reactive.value(0)
        """Counts the changes to the stocks, which the review itself does not show."""
        self.failures = reactive.value[dict[str, str]]({})
        """Why a stock could not be changed or fitted, by its name."""
        self.task.on_parts(lambda _: self._changed(), as_they_come=True)

    def add_region(self, region: Region, settings: ReviewSettings) -> None:
        """Make each stock, put it in the review, and fit those that can be fitted."""
        self._require_idle()

        def add(studies: list[Study]) -> None:
            stocks = self._review.stock_list()
            require_room(len(stocks.members) + len(studies))
            members = [Member(study_id=self._library.add(study), name=study.choices.title) for study in studies]
            stocks = (stocks if stocks.members else stocks.but(settings=settings)).adding(*members)
            self._review.change(stocks, self._review.title() or region.title[:200])
            self.fit()

        self.task.start(lambda _: studies_of(region, settings), add)

    def apply(self, settings: ReviewSettings, refit: bool = True) -> None:
        """Give each stock the settings that have changed, and fit again."""
        stocks = self._review.stock_list()
        change = partial(with_settings, before=stocks.settings, after=settings)

        def finish(failures: dict[str, str]) -> None:
            self._review.change(self._review.stock_list().but(settings=settings))
            (self.fit if refit else self.failures.set)(failures)

        self._change_each(dict.fromkeys(stocks.members, change), finish)

    def give_goals(self, goals: Mapping[Member, GoalPeriod]) -> None:
        changes = {member: partial(with_current_goal, goal=goal) for member, goal in goals.items()}
        self._change_each(changes, self.failures.set)

    def _change_each(
        self, changes: Mapping[Member, Callable[[Study], Study]], then: Callable[[dict[str, str]], object]
    ) -> None:
        self._require_idle()

        def work(control: Control) -> dict[str, str]:
            failures = {}
            for done, (member, change) in enumerate(changes.items()):
                control.report("Changing the stocks", done / len(changes))
                try:
                    self._library.change(member.study_id, change)
                except InputError as error:
                    failures[member.name] = str(error)
                control.hand_over(member)
            return failures

        self.task.start(work, then)

    def fit(self, failed: dict[str, str] | None = None) -> None:
        """Each fit is saved in its stock as it is finished."""
        self._require_idle()
        stocks, library = self._review.stock_list(), self._library
        names = {member.study_id: member.name for member in stocks.members}
        self.failures.set(failed or {})

        def work(control: Control) -> dict[str, str]:
            jobs = {}
            for study_id in names:
                control.report("Reading the stocks", 0)
                with suppress(InputError):  # Its row says why it cannot be opened.
                    if job := wanted_fit(library.read(study_id), stocks.settings):
                        jobs[study_id] = job

            def take(study_id: str, record: FitRecord) -> None:
                library.change(study_id, partial(with_record, record=record))
                control.hand_over(study_id)

            def progress(done: int) -> None:
                control.report(f"{done:,} of {len(jobs):,} stocks fitted", done / max(1, len(jobs)))

            return {names[study_id]: why for study_id, why in fit_stocks(jobs, take, control, progress).items()}

        self.task.start(work, lambda failures: self.failures.set(self.failures() | failures))

    def pool(self, settings: PoolSettings) -> None:
        """Fit the stocks together, and put its part of the result on screen in each."""
        self._require_idle()
        members, library = self._review.stock_list().members, self._library

        def work(control: Control) -> dict[Member, FitRecord]:
            opened = {
                own: study
                for own, study in zip(members, library.studies(members), strict=True)
                if isinstance(study, Study)
            }
            together = Together(by_name(opened.values()), "median")
            records = control.run(pool_job, together.poolable, settings)
            return {own: records[name] for own, name in zip(opened, together.stocks, strict=True) if name in records}

        def give(records: dict[Member, FitRecord]) -> None:
            changes = {own: partial(with_record, record=record) for own, record in records.items()}
            self._change_each(changes, self.failures.set)

        self.task.start(work, give)

    def separate(self) -> None:
        self._change_each(dict.fromkeys(self._review.stock_list().members, with_own_fit), self.failures.set)

    def _require_idle(self) -> None:
        if self.task.running():
            raise InputError("The stocks are still being fitted. Wait for that, or cancel it.")

    def _changed(self) -> None:
        self.changes.set(self.changes() + 1)
        self._visit.stock.catch_up()
