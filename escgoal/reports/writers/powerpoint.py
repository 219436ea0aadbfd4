"""Decks as one PowerPoint file. Titles, text and tables can be edited; figures are pictures."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from escgoal.fits.fitting import Progress
from escgoal.reports.chart import BROWN, INK
from escgoal.reports.outline import CAUTION, Figure
from escgoal.reports.print_figure import SLIDE, draw
from escgoal.reports.slides import Card, Deck, Slide
from escgoal.reports.table import Table
from escgoal.reports.writers.text import pieces, printable

# In inches.
WIDTH, HEIGHT, MARGIN = 13.333, 7.5, 0.55
INNER, TOP, BOTTOM = WIDTH - 2 * MARGIN, 1.6, 7.15
CARDS, BESIDE, ENLARGED = 1.75, 5.2, 1.5
NAVY, SOFT, AMBER = "#12344D", "#52606D", "#7A4A00"
_TITLE_ONLY = 5


def powerpoint(title: str, decks: Sequence[Deck], progress: Progress) -> bytes:
    file = _new_presentation(title)
    for done, deck in enumerate(decks):
        progress("Drawing the slides", done / len(decks))
        for slide in deck.slides:
            for part in _fitting(slide):
                _add_slide(file, deck.heading, part)
    out = io.BytesIO()
    file.save(out)
    return out.getvalue()


def _new_presentation(title: str) -> Any:
    """python-pptx's own is 4:3, so its placeholders are widened, and its titles restyled on the master."""
    file: Any = Presentation()
    stretch = Inches(WIDTH) / file.slide_width
    file.slide_width, file.slide_height = Inches(WIDTH), Inches(HEIGHT)
    for holder in (file.slide_master, *file.slide_layouts):
        for shape in (shape for shape in holder.placeholders if shape._element.xpath("p:spPr/a:xfrm")):
            shape.left, shape.width = round(shape.left * stretch), round(shape.width * stretch)
    heading = file.slide_master.placeholders[0]
    heading.left, heading.top, heading.width, heading.height = map(Inches, (MARGIN, 0.6, INNER, 0.95))
    heading.text_frame.vertical_anchor, heading.text_frame.margin_left = MSO_ANCHOR.TOP, 0
    (level,) = file.slide_master._element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
    level.set("algn", "l")
    level.find(qn("a:defRPr")).attrib.update({"sz": "2400", "b": "1"})
    # Every system has Arial or a font of its widths, so the text takes the room that is allowed for it here.
    theme = file.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme.blob = theme.blob.replace(b'<a:latin typeface="Calibri"', b'<a:latin typeface="Arial"')
    properties = file.core_properties
    properties.title, properties.author, properties.last_modified_by = printable(title)[:255], "", ""
    properties.comments = "Written by escgoal"
    properties.created = properties.modified = datetime.now(UTC)
    return file


def _height(paragraphs: Sequence[str], size: float, width: float) -> float:
    """About how many inches they take. It errs on the tall side, since the reader may lack the font."""
    letters = int(width * 72 / (0.52 * size))
    return sum(1.2 * len(textwrap.wrap(text, letters)) + 0.4 for text in paragraphs) * size / 72


def _foot(slide: Slide) -> float:
    return _height([CAUTION + slide.caution] * bool(slide.caution), 15, INNER) + _height([slide.note], 13, INNER)


def _fits(slide: Slide, size: float) -> bool:
    return _height([*slide.quote, *slide.points], size, INNER) <= BOTTOM - TOP - _foot(slide) - CARDS * bool(
        slide.cards
    )


def _fitting(slide: Slide) -> Iterator[Slide]:
    """The slide, and more if its rationale is too long for one."""
    if not slide.quote or _fits(slide, 18):
        yield slide
        return
    yield replace(slide, quote=())
    page: list[str] = []
    for part in (part for text in slide.quote for part in textwrap.wrap(text, 1200)):
        if _height([*page, part], 18, INNER) > BOTTOM - TOP:
            yield Slide(slide.tab, "The rationale", quote=page)
            page = []
        page.append(part)
    yield Slide(slide.tab, "The rationale", quote=page)


def _add_slide(file: Any, name: str, slide: Slide) -> None:
    page = file.slides.add_slide(file.slide_layouts[_TITLE_ONLY])
    _write(page.shapes.title.text_frame.paragraphs[0], slide.title, colour=NAVY)
    _text(page, (MARGIN, 0.25, INNER, 0.4), [name], 16, SOFT, literal=True)
    top, bottom, left = TOP, BOTTOM - _foot(slide), MARGIN
    if slide.figure:
        width = INNER - BESIDE - 0.2 if slide.table else INNER
        _picture(page, slide.figure, width, bottom - top - 0.05)
        left += width + 0.2
    width = WIDTH - MARGIN - left
    for place, card in enumerate(slide.cards):
        _card(page, card, MARGIN + place * (INNER / 2 + 0.1))
    top += CARDS * bool(slide.cards)
    prose = 15 if slide.figure else 22 if slide.cards and _fits(slide, 22) else 18
    if slide.quote:
        height = _height(slide.quote, prose, width)
        _text(page, (left, top, width, height), slide.quote, prose, literal=True)
        top += height
    if slide.table:
        size = 15 if slide.figure else 16 if len(slide.table.rows) > 6 else 20
        top += 0.2 + _table(page, slide.table, (left, top, width), size)
    if slide.points:
        _text(page, (left, top, width, _height(slide.points, prose, width)), slide.points, prose, NAVY)
    if slide.caution:
        height = _height([CAUTION + slide.caution], 15, INNER)
        _text(page, (MARGIN, bottom, INNER, height), [CAUTION + slide.caution], 15, AMBER)
        bottom += height
    if slide.note:
        _text(page, (MARGIN, bottom, INNER, BOTTOM - bottom), [slide.note], 13, SOFT, literal=bool(slide.quote))


def _colour(hex: str) -> Any:
    return RGBColor.from_string(hex.removeprefix("#"))


def _write(
    paragraph: Any, text: str, size: float = 0, colour: str = INK, bold: bool | None = None, literal: bool = False
) -> None:
    """`literal` is for users' own words, which get no subscripts."""
    for part, is_subscript in [(printable(text), False)] if literal else pieces(text):
        run = paragraph.add_run()
        run.text, run.font.bold, run.font.color.rgb = part, bold, _colour(colour)
        if size:
            run.font.size = Pt(size)
        if is_subscript:
            run.font._element.set("baseline", "-25000")


def _text(
    page: Any, box: Sequence[float], paragraphs: Sequence[str], size: float, colour: str = INK, literal: bool = False
) -> None:
    frame = page.shapes.add_textbox(*map(Inches, box)).text_frame
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for index, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.space_after = Pt(0.4 * size)
        _write(paragraph, text, size, colour, literal=literal)


def _card(page: Any, card: Card, left: float) -> None:
    shape = page.shapes.add_shape(MSO_SHAPE.RECTANGLE, *map(Inches, (left, TOP - 0.2, INNER / 2 - 0.1, CARDS)))
    shape.fill.solid()
    shape.fill.fore_color.rgb = _colour("#F9EFDF" if card.is_new else "#EEF1F4")
    shape.line.fill.background()
    shape._element.remove(shape._element.find(qn("p:style")))  # It would add the theme's shadow.
    frame, colour = shape.text_frame, BROWN if card.is_new else INK
    frame.word_wrap, frame.margin_left = True, Inches(0.25)
    for index, (text, size) in enumerate(((card.label, 18), (card.value, 36), (card.detail, 15))):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.alignment = PP_ALIGN.LEFT
        _write(paragraph, text or " ", size, colour, bold=index == 1)


def _picture(page: Any, figure: Figure, width: float, height: float) -> None:
    (png,) = draw(replace(figure, height=height / ENLARGED), medium=replace(SLIDE, width=width / ENLARGED))
    picture = page.shapes.add_picture(io.BytesIO(png), Inches(MARGIN), Inches(TOP), Inches(width))
    picture._element.xpath("p:nvPicPr/p:cNvPr")[0].set("descr", printable(figure.caption))


def _table(page: Any, table: Table, place: tuple[float, float, float], size: float) -> float:
    """Returns about how tall it is."""
    (left, top, width), rows = place, [table.header, *table.text_rows()]
    # A heading may wrap at its spaces, and any other cell only at its own line breaks.
    parts = [
        [*title.split(), *(part for row in rows[1:] for part in row[k].splitlines())] for k, title in enumerate(rows[0])
    ]
    longest = [max(map(len, own), default=1) * 0.62 * size / 72 + 0.25 for own in parts]
    widths = [own * width / sum(longest) for own in longest]
    heights = [
        0.08 + max(_height(text.splitlines() or [" "], size, own - 0.2) for text, own in zip(row, widths, strict=True))
        for row in rows
    ]
    grid = page.shapes.add_table(len(rows), len(widths), *map(Inches, (left, top, width, sum(heights)))).table
    grid.horz_banding = False
    for column, own in zip(grid.columns, widths, strict=True):
        column.width = Inches(own)
    for index, (line, texts) in enumerate(zip(grid.rows, rows, strict=True)):
        line.height = Inches(heights[index])
        for cell, column, text in zip(line.cells, table.columns, texts, strict=True):
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = _colour(NAVY if not index else "#FFFFFF" if index % 2 else "#EEF1F4")
            for at, part in enumerate(text.splitlines() or [" "]):
                paragraph = cell.text_frame.add_paragraph() if at else cell.text_frame.paragraphs[0]
                paragraph.alignment = PP_ALIGN.LEFT if column.style == "text" else PP_ALIGN.RIGHT
                _write(paragraph, part, size, INK if index else "#FFFFFF", bold=not index)
    return sum(heights)
