"""The report as one HTML file that needs no network, and in which the goal can still be moved."""

from dataclasses import replace
from string import Template
from typing import Any

import numpy as np
from htmltools import HTML, Tag, TagChild, TagList, tags

from data.findings import without_advice
from escgoal.fits.labels import basis_of
from escgoal.fits.ranges import rounded_goal, suggested_goal
from escgoal.reports.chart import ORANGE, Line
from escgoal.reports.documents.figures import profile_figure
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.reports.documents.tables import shares_of
from escgoal.reports.outline import CAUTION, Figure, Numbered, Outline, Paragraph, Section
from escgoal.reports.table import Table
from escgoal.reports.topics.goals import CHANCE
from escgoal.reports.writers.offline import asset, offline_page, rich, table_grid, with_goals
from escgoal.reports.writers.text import packed, printable


def web_page(outline: Outline, subject: ReportedStock) -> str:
    data: dict[str, Any] = {
        "figures": {figure.name: with_goals(figure) for figure in outline.figures},
        "explorer": None,
    }
    ids = [own.link.anchor if own.appendix else f"section-{index}" for index, own in enumerate(outline.sections)]
    sections: list[TagChild] = [*map(_section, outline.sections, ids)]
    links = [tags.a(section.heading, href=f"#{id}") for section, id in zip(outline.sections, ids, strict=True)]
    if isinstance(subject, Subject) and subject.results.has_yield:
        data["explorer"] = _explorer_data(subject)
        warnings = TagList(*(_warning(without_advice(alert)) for alert in subject.results.alerts))
        explorer = Template(asset("explorer.html")).substitute(warnings=warnings, basis=basis_of(subject.results))
        sections.insert(1, HTML(explorer))
        links.insert(1, tags.a("Try a goal", href="#explorer"))
    head = tags.h1(printable(outline.title)), tags.p(printable(outline.subtitle))
    body = TagList(tags.header(*head, tags.nav({"aria-label": "Sections"}, *links)), tags.main(*sections))
    return offline_page(
        outline.title, body, ("figures.js", "what_if.js", "report.js"), ("what_if.css", "report.css"), data
    )


def _warning(alert: str) -> Tag:
    return tags.p(rich(CAUTION + alert), class_="warning")


def _section(section: Section, id: str) -> Tag:
    tag = tags.section(tags.h2(section.heading), id=id)
    for block in section.blocks:
        if isinstance(block, Numbered):
            item = block.item
            tag.append(_table(item, block) if isinstance(item, Table) else _figure(item, block))
        elif block.kind == "bullet":
            if getattr(tag.children[-1], "name", "") != "ul":
                tag.append(tags.ul())
            tag.children[-1].append(tags.li(rich(block.text)))  # type: ignore[union-attr]
        else:
            tag.append(_paragraph(block))
    return tag


def _paragraph(block: Paragraph) -> Tag:
    if block.kind in ("subheading", "label"):
        return tags.h3(block.text, class_=block.kind)
    if block.kind == "code":
        return tags.pre(block.text)
    content = printable(block.text) if block.kind == "verbatim" else rich(block.shown, block.kind == "equation")
    links = (tags.a(link.text, href=f"#{link.anchor}") if link.anchor else link.text for link in block.links)
    return tags.p(tags.span(content, *links), class_=block.kind)


def _table(table: Table, own: Numbered) -> Tag:
    grid = table_grid(table, tags.caption(rich(f"{own.label}. {table.title}")))
    return tags.div(
        {"class": "exhibit", "id": own.link.anchor},
        tags.div({"class": "scroll", "tabindex": "0", "role": "group", "aria-label": own.label}, grid),
        tags.p(rich(table.note), class_="note") if table.note else None,
        *map(_warning, table.alerts),
    )


def _figure(figure: Figure, own: Numbered) -> Tag:
    frame = {"class": "frame", "style": f"height: {7 * figure.height + 2:.0f}rem"}
    return tags.figure(
        {"class": "exhibit", "id": own.link.anchor},
        tags.div(dict(frame), tags.div(class_="plot", data_figure=figure.name)),
        tags.figcaption(rich(f"{own.label}. {figure.caption}"), *map(_warning, figure.chart.alerts)),
    )


def _explorer_data(subject: Subject) -> dict[str, Any]:
    """For each percent of the maximum, its figure and the sorted ends of every draw's interval."""
    results, standards = subject.results, []
    for share in shares_of(subject):
        profiles, figure = results.profiles(share), profile_figure(subject, share)
        panel = figure.chart.panels[0]
        curve = next(mark for mark in panel.marks if isinstance(mark, Line) and mark.role == "fitted curve")
        grid = np.asarray(curve.x)
        panel.marks = [replace(curve, name=figure.chart.title) if mark is curve else mark for mark in panel.marks]
        panel.line(grid, profiles["overfishing"].at(grid), "Chance of overfishing", ORANGE, "dot", 2)
        panel.y = CHANCE
        standard: dict[str, Any] = {"percent": share, "figure": with_goals(replace(figure, proposed=None))}
        for kind in ("yield", "recruitment"):
            standard[kind] = [packed(profiles[kind].starts), packed(profiles[kind].ends)]
        standards.append(standard)
    start = subject.proposed or subject.current or suggested_goal(results) or rounded_goal(grid[-1] / 4, grid[-1] / 2)
    return {
        "standards": standards,
        "percent": subject.choices.percent,
        "start": start and start.model_dump(exclude={"name"}),
        "current": subject.current and subject.current.model_dump(exclude={"name"}),
    }
