"""Studies to report on, made from a fit of Tahltan."""

import io
from dataclasses import replace

import docx
import numpy as np
from docx.shared import Mm, Pt
from scipy.special import lambertw

from data.goals import GoalPeriod
from escgoal import Goal, Study, answer, recommend
from escgoal.reports.documents.subject import subject_of
from escgoal.reports.record import asking_for
from escgoal.stocks.answering import departures
from escgoal.stocks.study import NamedFit, PreviousAnalysis, present_table

AGENCY = "Department of Fisheries"
SCRIPT = "</script><img src=x onerror=alert(1)>"
HISTORY = (GoalPeriod(year=1987, lower=20_000, upper=40_000), GoalPeriod(year=1993, lower=18_000, upper=30_000))
CANDIDATE = Goal(lower=13_000, upper=25_000)


def with_draws(record, **changes):
    """The record with some parameters' draws passed through functions."""
    draws = {name: changes.get(name, lambda x: x)(values) for name, values in record.posterior.draws.items()}
    return replace(record, posterior=replace(record.posterior, draws=draws))


def reviewed(record, **choices):
    """With a goal history, a new goal, and a previous analysis whose every count of fish is 0.8 of the fit's."""
    earlier = with_draws(record, beta=lambda beta: beta / 0.8).posterior
    previous = PreviousAnalysis("2010 review", {name: earlier.flat(name) for name in record.spec.parameters})
    study = Study.of_fit(record, **{"goal_history": HISTORY, "candidate": CANDIDATE, **choices})
    return replace(study, previous=previous)


def awkward(record):
    """Markup, formulas, links and control characters wherever a user can write."""
    record = replace(record, table=record.table.but(name="$x$ <b>stock</b>"))
    study = reviewed(
        record,
        title=f"=1+1 {SCRIPT} $title",
        notes=f"=SUM(A1:A2)\n{SCRIPT}\nhttp://example.com\n007\n<r>a & b</r>\nS_msy x_{{1}}\nbell\x07",
        citation="<!--<script>",
        candidate=CANDIDATE.but(name=r"$\frac{$ S_msy <i>new</i>"),
        pinned=(Goal(lower=9_000, name="=1+1"), Goal(lower=9_000, upper=12_000, name=SCRIPT)),
    )
    fits = (NamedFit("@fit " + SCRIPT, record), NamedFit("=2+2", record))
    return replace(study, fits=fits, previous=replace(study.previous, name=SCRIPT))


def agency_template():
    """A4, with a header, a typeface and text of its own, and with none of the usual styles for captions or lists."""
    document, out = docx.Document(), io.BytesIO()
    for name in ("Caption", "List Bullet", "Heading 3"):
        document.styles[name].delete()
    document.styles["Normal"].font.name, document.styles["Heading 1"].font.size = "Garamond", Pt(19)
    page = document.sections[0]
    page.page_width, page.page_height, page.left_margin, page.right_margin = Mm(210), Mm(297), Mm(30), Mm(30)
    page.header.paragraphs[0].text = AGENCY
    document.add_paragraph("Type your report here.")
    document.save(out)
    return out.getvalue()


def by_hand(record):
    """Ricker's S_msy by Scheuerell's formula, and each draw's yield as a share of its MSY."""
    ln_alpha, beta = record.posterior.flat("ln_alpha"), record.posterior.flat("beta")
    s_msy = (1 - lambertw(np.exp(1 - ln_alpha)).real) / beta
    return s_msy, lambda s: s * np.expm1(ln_alpha - beta * s) / (s_msy * np.expm1(ln_alpha - beta * s_msy))


def recommended(record, rationale="It brackets S_msy.", **choices):
    study = Study.of_fit(record, **{"goal_history": HISTORY, **choices})
    return recommend(study, "BEG", "revise", CANDIDATE, rationale=rationale, author="Goal committee")


def unconverged(record):
    return replace(record, posterior=replace(record.posterior, diagnostics=record.diagnostics.but(divergences=900)))


def subject(study, fit=None):
    """What the study's documents are set from: its recommendation if nothing has changed since, or else a draft."""
    study = study.choosing(active=fit)
    if (made := study.recommendation) and not departures(study, present_table(study)):
        return subject_of(study, made.grounds, made)
    return subject_of(study, answer(study, goal=study.choices.candidate))


def ticking(study, *checks):
    return asking_for(study, checks=checks)
