"""The files, opened with other readers. Expected numbers are worked out here from the draws."""

import html
import io
import json
import re
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import groupby, takewhile
from string import ascii_uppercase, digits

import docx
import numpy as np
import openpyxl
import pytest
from docx.oxml.ns import qn
from docx.shared import Inches
from PIL import Image
from typer.testing import CliRunner

import escgoal
from escgoal import InputError, Study
from escgoal.cli import app
from escgoal.reports.documents.figures import profile_figure
from escgoal.reports.formats import report
from escgoal.reports.outline import Outline
from escgoal.reports.print_figure import draw
from escgoal.reports.table import Column, Table
from escgoal.reports.writers.excel import excel_tables, sheet_names
from escgoal.reports.writers.word.writer import word_file
from models.model_code import model_code
from tests.reports import studies
from tests.reports.studies import AGENCY, SCRIPT, agency_template, awkward, reviewed, subject


@pytest.fixture(scope="module")
def record(example_results):
    return example_results("tahltan").record


@pytest.fixture(scope="module")
def by_hand(record):
    return studies.by_hand(record)


@pytest.fixture(scope="module")
def word(record):
    return docx.Document(io.BytesIO(report(reviewed(record), "docx")))


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def headed(word, title):
    return next(table for table in word.tables if table.cell(0, 0).text == title)


def sheets(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def rows_of(sheet):
    return {row[0]: row[1:] for row in sheet.values}


def test_word_has_the_fits_numbers(word, by_hand):
    s_msy, share_of_msy = by_hand
    expected = np.quantile(s_msy, [0.5, 0.05, 0.95])
    now, previous = ([f"{float(f'{x:.3g}'):,.0f}" for x in scale * expected] for scale in (1, 0.8))
    cv = f"{np.sqrt(np.exp((np.log(expected[2] / expected[1]) / 3.29) ** 2) - 1):.0%}"
    assert cells(headed(word, "Quantity"))[1] == ["Smsy", *now, cv, *previous, cv]
    goals = next({row[0]: row[1:] for row in cells(t)} for t in word.tables[1:] if t.cell(0, 0).text == "Measure")
    assert goals["Measure"] == ["Current goal", "What-if goal"]
    chances = [f"{np.mean(share_of_msy(bound) >= 0.9):.0%}" for bound in (18_000, 13_000)]
    assert goals["Chance of 90% of MSY at the lower bound"] == chances


def test_word_states_what_a_reviewer_needs(word, record):
    text = "\n".join([p.text for p in word.paragraphs] + [" ".join(row) for t in word.tables for row in cells(t)])
    for wanted in ("broods of 1983–2014", "uniform(0, 10)", "from seed 1", "The fit converged", "R/S is over 15"):
        assert wanted in text
    assert all(f"{name} {version}" in text for name, version in record.provenance.versions.items())


def test_word_is_built_of_words_own_parts(word):
    captions = [p for p in word.paragraphs if p.style.name == "Caption"]
    for kind, count in (("Table", len(word.tables)), ("Figure", len(word.inline_shapes))):
        numbers = [p.text.split(".–")[0].removeprefix(f"{kind} ") for p in captions if f"SEQ {kind}" in p._p.xml]
        assert len(set(numbers)) == count
        for _, own in groupby(numbers, lambda number: number.rstrip(digits)):
            counted = [int(number.lstrip(ascii_uppercase)) for number in own]
            assert counted == list(range(1, len(counted) + 1))
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in word.tables)
    assert [(run.text, run.font.subscript) for run in headed(word, "Quantity").cell(1, 0).paragraphs[0].runs] == [
        ("S", None),
        ("msy", True),
    ]
    assert " PAGE " in word.sections[0].footer._element.xml
    assert all(shape.width.inches == pytest.approx(6.5) for shape in word.inline_shapes)


def test_the_contents_and_cross_references_lead_where_they_say(word):
    marked = {}
    for start in word.element.body.iter(qn("w:bookmarkStart")):
        inside = takewhile(lambda part: part.tag != qn("w:bookmarkEnd"), start.itersiblings())
        marked[start.get(qn("w:name"))] = "".join(text.text or "" for run in inside for text in run.iter(qn("w:t")))
    fields = re.findall(r" REF (\w+) .*?<w:t[ >][^<]*?([A-Z]?\d*)</w:t>", word.element.body.xml, re.DOTALL)
    assert len(fields) > 15
    assert [(name, shown) for name, shown in fields if marked[name] != shown] == []
    headings = [(p.style.name[-1], p.text) for p in word.paragraphs if p.style.name in ("Heading 1", "Heading 2")]
    entries = [p for p in word.paragraphs if p.style.name.startswith("toc")]
    assert [(p.style.name[-1], p.text.strip()) for p in entries] == headings
    assert all(p.text.startswith(marked[p.hyperlinks[0].fragment]) for p in entries)
    assert "TOC \\o" in entries[0]._p.xml
    assert [text for level, text in headings if level == "1"][:4] == ["Summary", "Data", "Methods", "Results"]


@pytest.mark.parametrize("kind", [b"document", b"template"])
def test_a_template_gives_its_styles_page_and_header_but_not_its_text(record, kind):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(agency_template())) as source, zipfile.ZipFile(packed, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"ml.document.main", b"ml." + kind + b".main"))
    study = studies.recommended(with_prior(record))
    word = docx.Document(io.BytesIO(report(study, "memo", template=packed.getvalue())))
    page = word.sections[0]
    assert (round(page.page_width.mm), page.header.paragraphs[0].text) == (210, AGENCY)
    assert (word.styles["Normal"].font.name, word.styles["Heading 1"].font.size.pt) == ("Garamond", 19)
    assert word.styles["Table Text"].font.name is None
    assert "Type your report here." not in [p.text for p in word.paragraphs]
    assert [p.text[:13] for p in word.paragraphs if p.style.name == "List Bullet"][:1] == ["• The analyst"]
    widths = [shape.width.mm for shape in word.inline_shapes] + [sum(c.width.mm for c in word.tables[0].columns)]
    assert len(widths) == 3
    assert max(widths) <= 150.1


def with_prior(record):
    return replace(record, spec=record.spec.but(priors={"S_max": escgoal.Prior.parse("lognormal(30000, 0.5)")}))


def test_a_template_that_cannot_be_used_is_refused(record):
    narrow, out = docx.Document(), io.BytesIO()
    narrow.sections[0].left_margin = narrow.sections[0].right_margin = Inches(3)
    narrow.save(out)
    for template, format, message in (
        (b"plain text", "memo", "not a Word file"),
        (excel_tables([Table("T", [Column("A")], [[1]])]), "memo", "not a Word file"),
        (out.getvalue(), "memo", "at least 4.5 inches"),
        (agency_template(), "pptx", "for Word files only"),
    ):
        with pytest.raises(InputError, match=message):
            report(reviewed(record), format, template=template)


def test_the_last_appendix_has_the_models_code_line_for_line(record, word):
    titles, codes = zip(*model_code(record.spec, False), strict=True)
    assert all("\n    " in code for code in codes)
    heading, _, *listing = word.paragraphs[-2 - 2 * len(codes) :]
    assert heading.text == "Appendix D. The model as code"
    assert [(p.style.name, p.text) for p in listing[::2]] == [("Heading 3", title) for title in titles]
    assert [(p.style.name, p.text) for p in listing[1::2]] == [("Code", code) for code in codes]
    font, page = word.styles["Code"].font, word.sections[-1]
    assert font.name == "Courier New"  # Each of its characters is 0.6 of the size wide.
    assert 120 * 0.6 * font.size <= page.page_width - page.left_margin - page.right_margin
    page = report(reviewed(record), "html").decode()
    assert [html.unescape(text) for text in re.findall(r"<pre>(.*?)</pre>", page, re.DOTALL)] == list(codes)


def test_excel_has_the_fits_numbers_unrounded(record, by_hand):
    s_msy, share_of_msy = by_hand
    book = sheets(report(reviewed(record), "xlsx"))
    assert rows_of(book["Reference points and parameters"])["S_msy"][:3] == pytest.approx(
        np.quantile(s_msy, [0.5, 0.05, 0.95])
    )
    beta = rows_of(book["Parameters and reference points"])["β"][0]
    assert beta == pytest.approx(np.median(record.posterior.flat("beta")), rel=1e-12)
    chance = rows_of(book["Profiles and yield"])[15_000][0]
    assert chance == pytest.approx(np.mean(share_of_msy(15_000) >= 0.9))
    assert [rows_of(book["Data"])[year][0] for year in record.table.years] == list(record.table.columns["spawners"])
    assert rows_of(book["Record of the fit"])["Seed"] == (1,)
    assert rows_of(book["Summary"])["S_msy"][0] == pytest.approx(np.median(s_msy))
    assert book["Goal ranges for yield"]["C3"].data_type == "n"
    assert [row[0] for row in book["Contents"].values][2:] == book.sheetnames[2:]


def test_every_row_of_the_first_sheet_is_tall_enough_for_its_text(record):
    sheet = sheets(report(studies.recommended(record, "A long reason. " * 400), "xlsx")).worksheets[0]
    width = sheet.column_dimensions["B"].width
    long = [cell for cell in sheet["B"] if isinstance(cell.value, str) and len(cell.value) > width]
    assert len(long) > 4
    assert all(sheet.row_dimensions[cell.row].height >= 15 * len(cell.value) / width for cell in long)


def test_a_state_space_report_has_its_annual_estimates(example_results):
    record = example_results("chilkat").record
    study = Study.of_fit(record, basis="mean")
    escapement = np.median(record.posterior.flat("escapement")[:, 0].astype(float))
    assert rows_of(sheets(report(study, "xlsx"))["Annual abundance"])[1976][2] == pytest.approx(escapement)
    word = docx.Document(io.BytesIO(report(study, "docx")))
    annual = next(cells(table) for table in word.tables if table.cell(0, 1).text == "Total run")
    assert next(row[3] for row in annual if row[0] == "1976") == f"{escapement:,.0f}"
    assert any("Age at maturity by brood" in paragraph.text for paragraph in word.paragraphs)
    assert "Appendix E. The model as code" in [paragraph.text for paragraph in word.paragraphs]


def test_users_text_stays_text_in_excel_and_word(record):
    study = awkward(record)
    notes = study.choices.notes.replace("\x07", "\ufffd").splitlines()
    written = [cell for sheet in sheets(report(study, "xlsx")) for row in sheet for cell in row]
    assert not [cell for cell in written if cell.data_type == "f" or cell.hyperlink]
    assert {study.choices.title, "=1+1", "=2+2", SCRIPT, *notes} <= {cell.value for cell in written}
    word = docx.Document(io.BytesIO(report(study, "docx")))
    assert {study.choices.title, *notes} <= {paragraph.text for paragraph in word.paragraphs}


def test_print_figures_are_300_dpi_and_vector_and_keep_users_text(record):
    archive = zipfile.ZipFile(io.BytesIO(report(awkward(record), "zip")))
    image = Image.open(archive.open("figure-01-escapement.png"))
    assert (image.width, round(image.info["dpi"][0])) == (1950, 300)
    assert b"/Subtype /Image" not in archive.read("figure-02-spawner-recruit.pdf")
    drawing = archive.read("figure-05-yield-profile.svg").decode()
    # Matplotlib notes each text in a comment, above the outlines of its letters.
    legend = re.search(r"<!-- \$\\frac\{\$ S_msy &lt;i&gt;new(.*?)</g>", drawing, re.DOTALL)[1]
    assert legend.count("<use ") >= len(r"$\frac{$ S_msy <i>new</i>")
    assert "STIXGeneral" in legend
    assert f"previous analysis ({SCRIPT})" in archive.read("captions.txt").decode()


def test_figures_drawn_on_several_threads_are_the_same(record):
    figure = profile_figure(subject(reviewed(record)), 90)
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(draw, [figure] * 3)) == [draw(figure)] * 3


def test_any_tables_in_word_turn_the_page_or_go_on_when_wide():
    def written(count):
        table = Table("Wide", [Column(f"C{k}", "fish") for k in range(count)], [[1e6 + k for k in range(count)]])
        outline = Outline("Title", "")
        with outline.appendix("Tables"):
            outline.exhibit("", table)
        return docx.Document(io.BytesIO(word_file(outline)))

    assert [written(count).sections[0].page_width.inches for count in (4, 12)] == [8.5, 11]
    parts = [cells(table)[1] for table in written(30).tables]
    assert len(parts) > 1
    assert {part[0] for part in parts} == {"1,000,000"}
    assert [text for part in parts for text in part[1:]] == [f"{1_000_000 + k:,}" for k in range(1, 30)]


def test_any_tables_in_excel_have_formats_and_legal_names():
    columns = [Column("Year", "year"), Column("Fish", "fish"), Column("Chance", "percent"), Column("Value")]
    table = Table("a/b", columns, [[1990, 1234.5, 0.25, 1.234], [1991, None, float("nan"), float("inf")]])
    sheet = sheets(excel_tables([table])).active
    assert [(cell.value, cell.number_format) for cell in sheet[3]] == [
        (1990, "General"),
        (1234.5, "#,##0"),
        (0.25, "0.0%"),
        (1.234, "0.00"),
    ]
    assert [cell.value for cell in sheet[4]] == [1991, None, None, "no limit"]
    assert sheet_names(["a/b", "A:B", "History", "", "x" * 40]) == [
        "a b",
        "A B (2)",
        "History (2)",
        "Table",
        "x" * 30 + "…",
    ]


def test_the_command_reports_the_named_fit(record, tmp_path):
    other = replace(record, spec=record.spec.but(seed=7))
    escgoal.save_study(reviewed(other).with_fit(record, "Later"), study := tmp_path / "t.escgoal")

    def run(*flags):
        return CliRunner().invoke(app, ["report", str(study), *map(str, flags)], catch_exceptions=False).stdout

    printed = json.loads(run("--out", tmp_path / "r.XLSX", "--fit", "Ricker, AR1", "--json"))
    assert (printed["format"], printed["fit"]) == ("xlsx", "Ricker, AR1")
    assert rows_of(sheets((tmp_path / "r.XLSX").read_bytes())["Record of the fit"])["Seed"] == (7,)
    assert "Later" in run("--out", tmp_path / "r.html", "--previous-through", 2003)
    assert "Broods to 2003" in (tmp_path / "r.html").read_text(encoding="utf-8")
    run("--out", tmp_path / "r.html", "--method", "markov", "--both-bases")
    assert all(title in (tmp_path / "r.html").read_text(encoding="utf-8") for title in ("Markov", "on both bases"))
    assert json.loads(run("--out", tmp_path / "r.html", "--deck", "--json"))["format"] == "deck"
    run(study, "--out", tmp_path / "r.xlsx", "--review", "Two rivers")
    assert sheets((tmp_path / "r.xlsx").read_bytes()).active["A4"].value == "Tahltan Lake sockeye"
    for flags, message in (
        (("--out", tmp_path / "r.pdf"), r"must end in \.docx, \.xlsx, \.html, \.zip, \.pptx; got r\.pdf"),
        (("--out", tmp_path / "r.html", "--fit", "Other"), "no fit named 'Other'"),
        (("--out", tmp_path / "r.html", "--memo"), r"must end in \.docx"),
        (("--out", tmp_path / "r.html", "--method", "tea-leaves"), "got tea-leaves"),
        (("--out", tmp_path / "r.pptx", "--both-bases"), "full report of one stock"),
        (("--out", tmp_path / "r.docx", "--template", tmp_path / "absent.docx"), "could not be read"),
        (("--out", tmp_path / "absent" / "r.html"), "could not be written"),
    ):
        with pytest.raises(InputError, match=message):
            run(*flags)
    with pytest.raises(InputError, match="no fit yet"):
        report(Study(), "docx")


def test_the_writers_libraries_load_only_when_they_are_used():
    heavy = {"matplotlib", "docx", "pptx", "xlsxwriter", "jax"}
    code = f"import sys, escgoal.cli.reporting; print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
