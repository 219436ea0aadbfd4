"""Warnings as values: what a check of a table reports, the code that identifies a warning, and its advice."""

import re
from collections.abc import Iterator
from enum import StrEnum
from typing import Literal, Self

from data.table import format_years
from data.values import Ints, Value


class Advice(StrEnum):
    """Each ends a warning."""

    CHECK_RATIO = " Check the spawners and recruits of those broods; if they are right, keep them."
    CHECK_OUTLIER = " Look for a slipped digit or a change of units; if the value is right, keep it."
    CHECK_AGES = "; look for a slip or a missing age."
    CHECK_YEARS = " Look for a mistyped year, or switch forecasts off."
    BLANK_RETURN = " Leave a cell blank if the return is unknown."
    BLANK_SPAWNERS = " Leave a cell blank if there was no count."
    BLANK_COUNT = " Leave the cell blank if there was no count."
    BLANK_CODE = " Leave it blank."
    ENTER_ZERO = " If the blank means no fish, enter 0."
    CORRECT_SLIP = "; correct it if it is a slip."
    CORRECT_YEARS = " Correct those years or switch them off."
    CORRECT_TOTALS = " Correct them, or ignore one of the columns."
    CHOOSE_AGES = ", unless you choose an age range."
    CHOOSE_LINE = " Choose one line at a time."
    TEST_PRIORS = ": expect wide intervals, and test how much the priors matter."
    ADD_YEARS = " Add years if you can, and treat any goal as provisional."
    ADD_UNITS = ": add (thousands) or (millions) to the names of the columns to get fish."
    ADD_AGE = ": add the column if some do."
    DROP_INCOMPLETE = " If their older ages are not back yet, switch those years off."

    BLANK_COPIES = " Leave those escapements blank, so that they are filled."
    MORE_PAIRS = " Run both methods for more years if you can, and treat any goal as provisional."
    CHECK_CALIBRATION = " Look at the plot of the calibration, and compare the result with that of the counted years."
    BOTH_FORMS = " Compare the results of both forms."
    BOTH_CALIBRATIONS = " Compare the results of both forms of the calibration."
    WITHOUT_FAR_YEARS = " Compare both forms, and the result without those years."
    DROP_UNSOUND = " If they are unsound, leave them out of the calibration too."
    DROP_DERIVED = " If that run was worked out from the index, leave those years out of the calibration."
    NEW_RECRUITS = " Work the recruits out anew, or load a run table with harvests and ages."
    GIVE_HARVEST = " Give the harvest instead, and the run is found anew."

    FIT_AGAIN = " Fit again."
    CHECK_READING = " Check how they are read now, and fit again."
    CHECK_AGAIN = " Run the checks again, or use the median basis."
    HOLD_COVARIATE = " Hold it at its mean, or at a value that has been seen."
    WIDEN_PRIOR = " Widen it unless you can defend it."
    RANDOM_WALK = ": try a random walk."
    DEFEND_PRIOR = " State a prior that you can defend, and report the answer under others."
    OTHER_EVIDENCE = " Lower a goal only with other evidence, such as the habitat's capacity."
    READ_MEDIANS = " Read medians, not means, or use the median basis."
    COMPARE_AR1 = " Compare an AR1 fit, and look for a cause, before resting a goal on one regime."

    STATE_ERROR = ": say that it is low if the counts are from a weir or a tower."
    SMALLER_DROP = " Consider a smaller drop."
    USE_AR1 = " Use AR1."


_ADVICE = re.compile("|".join(map(re.escape, Advice)))


def without_advice(text: str) -> str:
    """Warnings as statements. Advice that is the last clause of a sentence leaves its period behind."""
    return _ADVICE.sub(lambda match: "" if match[0].startswith(" ") else ".", text)


Level = Literal["info", "warning"]


class Remark(str):
    """A warning's sentence, with the code and fields that identify it however the sentence is worded.

    It is a `str` because the API and the JSON give warnings as text.
    """

    code: str
    about: str
    """The column, parameter or model that it concerns, where its code can arise for several."""
    years: tuple[int, ...]
    brief: str
    """A few words that stand for it, if it has them."""

    def __new__(cls, code: str, text: str, about: str = "", years: tuple[int, ...] = (), brief: str = "") -> Self:
        remark = super().__new__(cls, text)
        remark.code, remark.about, remark.years, remark.brief = code, about, years, brief
        return remark

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    @property
    def key(self) -> str:
        return f"{self.code}:{self.about}" if self.about else self.code


class Finding(Value):
    code: str
    level: Level
    years: tuple[int, ...] = ()
    message: str
    changes_answer: bool = False
    """Whether it bears on the result itself. Other findings are routine prompts to look at the data."""
    column: str = ""
    """Where its code can arise for several."""

    def remark(self, brief: str = "") -> Remark:
        return Remark(self.code, self.message, self.column, self.years, brief)


def about(
    code: str, years: Ints, message: str, level: Level = "warning", changes_answer: bool = False, column: str = ""
) -> Iterator[Finding]:
    """A finding if any year is concerned, with those years in place of `{years}`."""
    if len(years):
        text, listed = message.replace("{years}", format_years(years), 1), tuple(years.tolist())
        yield Finding(code=code, level=level, years=listed, message=text, changes_answer=changes_answer, column=column)
