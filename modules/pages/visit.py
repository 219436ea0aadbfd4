"""All that one tab has open."""

from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from escgoal.library.catalog import Library
from escgoal.reviews.stock_list import Member
from modules.pages.methods.inputs import StockInputs
from modules.shell.review_link import ReviewLink
from modules.shell.study_link import StudyLink
from modules.workspace import Workspace


@dataclass(frozen=True)
class Visit:
    workspace: Workspace
    stock: StudyLink
    review: ReviewLink
    library: Library
    user: str
    """As the host or a proxy names the visitor; blank if neither does."""

    def is_in_review(self) -> bool:
        """Whether the open stock is one of the open review's."""
        return any(map(self.is_open, self.review.stock_list().members))

    def is_open(self, member: Member) -> bool:
        token_of, study_id = self.library.store.token_of, self.stock.study_id()
        return study_id is not None and token_of(member.study_id) == token_of(study_id)

    def address_of(self, member: Member) -> str:
        """That of one of the open review's stocks."""
        return f"?{urlencode({'study': member.study_id, 'review': self.review.autosave.study_id()})}"

    @cached_property
    def method_inputs(self) -> StockInputs:
        return StockInputs(self.workspace)
