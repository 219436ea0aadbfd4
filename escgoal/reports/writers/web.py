"""The report as one HTML file that needs no network, and in which the goal can still be moved."""

from string import Template
from typing import Any

from htmltools import HTML, Tag, TagChild, TagList, tags

from escgoal.reports.outline import CAUTION, Explorer, Figure, FullReport, Numbered, Paragraph, Section
from escgoal.reports.table import Table
from escgoal.reports.writers.offline import asset, offline_page, rich, table_grid, with_goals
from escgoal.reports.writers.text import packed, printable


def web_page(report: FullReport) -> str:
    outline = report.outline
    data: dict[str, Any] = {
        "figures": {figure.name: with_goals(figure) for figure in outline.figures},
        "explorer": None,
    }
    ids = [own.link.anchor if own.appendix else f"section-{index}" for index, own in enumerate(outline.sections)]
    sections: list[TagChild] = [*map(section_markup, outline.sections, ids)]
    links = [tags.a(section.heading, href=f"#{id}") for section, id in zip(outline.sections, ids, strict=True)]
    if explored := report.explorer:
        data["explorer"], warnings = _explorer_data(explored), TagList(*map(_warning, explored.alerts))
        explorer = Template(asset("explorer.html")).substitute(warnings=warnings, basis=TagList(explored.basis))
        sections.insert(1, HTML(explorer))
        links.insert(1, tags.a("Try a goal", href="#explorer"))
    head = tags.h1(printable(outline.title)), tags.p(printable(outline.subtitle))
    body = TagList(tags.header(*head, tags.nav({"aria-label": "Sections"}, *links)), tags.main(*sections))
    return offline_page(
        outline.title, body, ("figures.js", "what_if.js", "report.js"), ("what_if.css", "report.css"), data
    )


def _warning(alert: str) -> Tag:
    return tags.p(rich(CAUTION + alert), class_="warning")


def section_markup(section: Section, id: str) -> Tag:
    tag = tags.section(tags.h2(section.heading) if section.heading else None, id=id)
    for block in section.blocks:
        if isinstance(block, Numbered):
            item = block.item
            tag.append(_table(item, block) if isinstance(item, Table) else _figure(item, block))
        elif block.kind == "bullet":
            if not tag.children or getattr(tag.children[-1], "name", "") != "ul":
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


def _explorer_data(explorer: Explorer) -> dict[str, Any]:
    standards = [
        {"percent": own.percent, "figure": with_goals(own.figure)}
        | {kind: [*map(packed, ends)] for kind, ends in own.ends.items()}
        for own in explorer.standards
    ]
    goals = {"start": explorer.start, "current": explorer.current}
    bounds = {name: goal and goal.model_dump(exclude={"name"}) for name, goal in goals.items()}
    return {"standards": standards, "percent": explorer.percent, **bounds}
