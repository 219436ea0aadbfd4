"""The record: a recommendation's documents are set once, saved with it, and from then on only formatted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from data.errors import InputError
from data.goals import GoalKind
from escgoal.answers.answer import Answer
from escgoal.answers.contents import with_contents
from escgoal.fits.fitting import Progress
from escgoal.reports.decks.stock_deck import stock_deck
from escgoal.reports.documents.memos import decision_memo, review_page
from escgoal.reports.documents.older import as_recorded
from escgoal.reports.documents.report import full_report
from escgoal.reports.documents.subject import ReportedStock, subject_of
from escgoal.reports.outline import FullReport, Outline, Paragraph, ReviewPage
from escgoal.reports.packing import pack_documents, unpack_document
from escgoal.reports.slides import Deck
from escgoal.stocks.answering import answer, why_not_run
from escgoal.stocks.recommendation import Action, Recommendation, SavedPages, fates, long_date
from escgoal.stocks.recommending import drafted
from escgoal.stocks.study import Study
from models.posterior.goals import Goal

_DOCUMENTS: dict[str, Callable[[ReportedStock], object]] = {
    "memo": decision_memo,
    "deck": stock_deck,
    "review_page": review_page,
    "report": full_report,
}


@dataclass(frozen=True)
class Documents:
    """The memo, slides, report and review's page of one `answer`, whether of a recommendation or of a draft."""

    answer: Answer
    source: ReportedStock | bytes
    """What they are set from, or else what they were saved as."""
    mark: str = ""
    """What has become of a version that no longer stands, such as “withdrawn on May 4, 2027”."""

    @property
    def is_draft(self) -> bool:
        return isinstance(self.source, ReportedStock) and self.source.recommendation is None

    def _document(self, name: str) -> Any:
        return unpack_document(self.source, name) if isinstance(self.source, bytes) else _DOCUMENTS[name](self.source)

    def memo(self) -> Outline:
        return self._marked(self._document("memo"))

    def report(self) -> FullReport:
        report = self._document("report")
        return replace(report, outline=self._marked(report.outline))

    def deck(self) -> Deck:
        deck = self._document("deck")
        return replace(deck, mark=self.mark) if self.mark else deck

    def review_page(self) -> ReviewPage:
        return self._document("review_page")

    def _marked(self, outline: Outline) -> Outline:
        if self.mark:
            outline.subtitle += f" ({self.mark})"
            outline.body[0].blocks.insert(0, Paragraph(f"This recommendation was {self.mark}.", "warning"))
        return outline


def recommend(
    study: Study,
    type: GoalKind,
    action: Action,
    goal: Goal | None = None,
    *,
    rationale: str,
    author: str = "",
    target: float | None = None,
    method: str | None = None,
    checks: Sequence[str] | None = None,
    replies: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> Study:
    """The `study` with one more recommendation, dated today, and saved with its answer and documents.

    It is to take this `action` on a goal of this `type`, with a `rationale` and an `author`. To keep the current goal,
    no `goal` need be given. A `target` is optional. It rests on a `method`, as for `answer`. It revises any that the
    Board has not adopted, and every version stays.

    Its documents hold these `checks` (simulation, sensitivity, other-models, status), or else those that the study
    has ticked. `replies` are the author's sentences on the cautions, by their keys. `progress` is as for `report`.
    """
    study = asking_for(study, checks=checks)
    said: dict[str, Any] = {"rationale": rationale, "author": author, "target": target, "replies": replies}
    made = drafted(study, type, action, goal, method=method, **said)
    stock = _stock(study, made.grounds, made, progress, checks)
    if unknown := made.replies.keys() - (keys := [caution.key for caution in stock.cautions]):
        known = f"Its cautions are {', '.join(keys)}" if keys else "It has no cautions"
        raise InputError(f"The answer has no caution {', '.join(sorted(unknown))} to reply to. {known}.")
    documents = {}
    for done, (name, make) in enumerate(_DOCUMENTS.items()):
        stock.progress("Setting the documents", done / len(_DOCUMENTS))
        documents[name] = make(stock)
    made = made.but(pages=SavedPages.holding(pack_documents(documents)))
    return study.choosing(recommendations=(*study.choices.recommendations, made))


def asking_for(
    study: Study,
    methods: Sequence[str] | None = None,
    both_bases: bool | None = None,
    checks: Sequence[str] | None = None,
) -> Study:
    """The `study` with just these contents ticked. A None changes nothing."""
    return study.choosing(sections=with_contents(study.choices.sections, methods, both_bases, checks))


def _stock(
    study: Study, answer: Answer, made: Recommendation | None, progress: Progress | None, checks: Sequence[str] | None
) -> ReportedStock:
    """The `checks` were asked for by name, so one that cannot be had is refused and not left out."""
    stock = subject_of(study, answer, made)
    stock.progress = progress or stock.progress
    for check in checks or ():
        if check not in stock.checks:
            why = why_not_run(stock.study, check, stock.fitted is not None)
            raise InputError(f"The check “{check}” cannot be included. {why}")
    return stock


def draft_of(
    study: Study,
    method: str | None = None,
    *,
    checks: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> Documents:
    """Of today's answer."""
    today = answer(study, method, study.choices.candidate)
    return Documents(today, _stock(study, today, None, progress, checks))


def documents_of(study: Study, version: int | None = None, progress: Progress | None = None) -> Documents:
    """Those of this `version`, counted from 1; by default of the standing recommendation, or else a draft."""
    versions = study.choices.recommendations
    if version is None and study.recommendation is None:
        return draft_of(study, progress=progress)
    if version is not None and not 1 <= version <= len(versions):
        raise InputError(f"The study has no recommendation number {version}. It has {len(versions) or 'none'}.")
    at = (version or len(versions)) - 1
    made, mark = versions[at], ""
    if made.withdrawn:
        mark = f"withdrawn on {long_date(made.withdrawn)}"
    elif fates(versions, study.choices.goal_history)[at] == "replaced":
        mark = f"replaced on {long_date(versions[at + 1].date)}"
    if made.pages and made.pages.content:
        return Documents(made.grounds, made.pages.content, mark)
    stock = as_recorded(study, made)
    return Documents(stock.answer, stock, mark)
