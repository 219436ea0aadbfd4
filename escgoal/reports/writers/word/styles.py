"""An empty document with the styles that a report uses: our own, or those of an agency's template."""

import io
import zipfile
from typing import Any

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Inches, Pt, RGBColor

from data.errors import InputError
from data.limits import MAX_BYTES, MAX_UNPACKED_BYTES
from escgoal.reports.writers.word.markup import borders, element

# Size, bold, and the space before and after, in points.
_STYLES = {
    "Normal": (11, False, 0, 6),
    "Title": (20, True, 0, 4),
    "Subtitle": (12, False, 0, 10),
    "Heading 1": (14, True, 16, 6),
    "Heading 2": (12, True, 12, 4),
    "Heading 3": (11, True, 8, 2),
    "TOC Heading": (14, True, 16, 6),
    "toc 1": (11, False, 4, 0),
    "toc 2": (11, False, 0, 0),
    "Caption": (10, False, 8, 4),
    "List Bullet": (11, False, 0, 3),
    "Header": (9, False, 0, 0),
    "Footer": (9, False, 0, 0),
    "Key Finding": (12, True, 4, 6),
    "Lead": (11, False, 8, 2),
    "Equation": (11, False, 0, 6),
    "Figure": (11, False, 8, 0),
    "Table Text": (9, False, 1, 1),
    "Table Heading": (9, True, 2, 2),
    "Table Note": (9, False, 3, 8),
    "Warning": (11, False, 8, 10),
    "Code": (8.5, False, 0, 6),  # A line of 120 characters fits a landscape page.
}
_WITH_NEXT = ("Heading 1", "Heading 2", "Heading 3", "TOC Heading", "Figure", "Lead")
_TEMPLATE_TYPE, _DOCUMENT_TYPE = b"wordprocessingml.template.main+xml", b"wordprocessingml.document.main+xml"
NARROWEST = 4.5
"""In inches, of a template's text. Tables of estimates do not fit in less."""


def new_document(template: bytes | None) -> Any:
    """A `template` gives its styles, page, header and footer. Its own text is left out."""
    if template is None:
        document = Document()
        section = document.sections[0]
        section.page_width, section.page_height = Inches(8.5), Inches(11)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Inches(1)
    else:
        document = open_template(template)
    styles = document.styles
    for name in _STYLES:
        if template is None or name not in styles:
            _define(styles, name, own_font=template is None)
    return document


def open_template(content: bytes) -> Any:
    """Raises `InputError` unless it is a Word document or template that a report can be written in."""
    if len(content) > MAX_BYTES:
        raise InputError(f"The template is too large: the limit is {MAX_BYTES / 1e6:g} MB.")
    try:
        document = Document(_as_document(content))
        _inherit_margins_text(document)
        document.element.body.clear_content()
        section: Any = document.sections[-1]
        width = (section.page_width - section.left_margin - section.right_margin) / Inches(1)
    except InputError:
        raise
    except Exception:  # A damaged package fails in many ways, in zipfile, lxml and python-docx.
        raise InputError("The template is not a Word file that can be read. Save it as .docx or .dotx.") from None
    if width < NARROWEST or section._sectPr.xpath("w:cols[@w:num > 1]"):
        raise InputError(f"The template needs one column of text, at least {NARROWEST} inches wide.")
    return document


def _as_document(content: bytes) -> io.BytesIO:
    """A .dotx differs from a .docx only in its declared type, which python-docx refuses."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as copy:
        if sum(part.file_size for part in source.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"The template is too large: it unpacks to over {MAX_UNPACKED_BYTES / 1e6:g} MB.")
        for name in source.namelist():
            part = source.read(name)
            copy.writestr(name, part.replace(_TEMPLATE_TYPE, _DOCUMENT_TYPE) if name == "[Content_Types].xml" else part)
    return out


def _inherit_margins_text(document: Any) -> None:
    """Only the last section is kept, so it takes over the headers and footers that it shows from earlier ones."""
    *earlier, last = (section._sectPr for section in document.sections)
    for properties in reversed(earlier):
        for reference in properties.xpath("w:headerReference | w:footerReference"):
            if (reference.tag, reference.type_) not in [(own.tag, getattr(own, "type_", None)) for own in last]:
                last.insert(0, reference)


def _define(styles: Any, name: str, own_font: bool) -> None:
    """Without its `own_font`, a style takes the typeface of the template's Normal."""
    size, bold, before, after = _STYLES[name]
    is_new = name not in styles
    built_in = name.startswith(("Heading", "toc", "TOC", "Title", "Subtitle", "Caption", "List", "Header", "Footer"))
    style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, built_in) if is_new else styles[name]
    if is_new and name != "Normal":
        style.base_style = styles["Normal"]
    # python-docx's theme fonts, colours and rules would override these.
    for part in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
        part.getparent().remove(part)
    font, layout = style.font, style.paragraph_format
    font.bold = bold
    if own_font or size != 11:
        font.size = Pt(size)
    if own_font:
        font.name, font.color.rgb = "Times New Roman", RGBColor(0, 0, 0)
    if name == "Code":
        font.name = "Courier New"
    if name == "Warning":
        borders(style.element.get_or_add_pPr(), "pBdr", ("top", "left", "bottom", "right"), space=4)
    layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
    layout.keep_with_next, layout.keep_together = name in _WITH_NEXT, name in ("Caption", "Table Note", "Warning")
    if name in ("Equation", "Figure"):
        layout.alignment = WD_ALIGN_PARAGRAPH.CENTER
    elif name.startswith(("Table", "Code")):
        layout.alignment, layout.first_line_indent = WD_ALIGN_PARAGRAPH.LEFT, Pt(0)
    if is_new and name in ("toc 2", "List Bullet"):
        layout.left_indent = Inches(0.25)
    if is_new and name.startswith("Heading"):
        style.element.get_or_add_pPr().append(element("outlineLvl", val=int(name[-1]) - 1))
