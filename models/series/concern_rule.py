"""The rule of Alaska's stock-of-concern screen, which both the record and the simulation are judged by."""

from typing import Self

from pydantic import Field, model_validator

from data.values import Value

MISSES, SPAN = 4, 5
LONGEST_SPAN = 10
"""The screen of a record tries every outcome of its missing years, and those double with each year of the span."""


class ConcernRule(Value):
    """A stock is listed after `misses` of `span` years under its lower bound, and delisted after as many meet it."""

    misses: int = Field(default=MISSES, ge=1, le=LONGEST_SPAN)
    span: int = Field(default=SPAN, ge=1, le=LONGEST_SPAN)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.misses > self.span:
            raise ValueError(f"A stock cannot miss its goal in {self.misses} of {self.span} years.")
        return self

    def __str__(self) -> str:
        return f"{self.misses} of {self.span} years"


USUAL_RULE = ConcernRule()
