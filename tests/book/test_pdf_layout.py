"""Typesetting, on small pages written to be awkward."""

import html
import io
import unicodedata

import pytest
from pypdf import PdfReader

from riskutils.book.pdf.pages import read_page
from riskutils.book.pdf.report import typeset
from riskutils.errors import BuildError

RIGHT_MARGIN = (210 - 26) * 72 / 25.4
LINE = "<p>One line of prose.</p>"
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="400" height="300"></svg>'


@pytest.fixture
def make(tmp_path):
    def pdf(*bodies, study="A study"):
        (tmp_path / "picture.svg").write_text(PICTURE)
        pages = []
        for number, body in enumerate(bodies, 1):
            file = tmp_path / f"c{number}.html"
            title = f'<h1><span class="section-number">{number}. </span>Title</h1>'
            file.write_text(f"<article><section>{title}{body}</section></article>", "utf-8")
            pages.append(read_page(file))
        return typeset(pages, study, {"Data": "Prices"})

    return pdf


def pages_of(pdf):
    """The pages after the title and the contents."""
    return list(PdfReader(io.BytesIO(pdf)).pages)[2:]


def texts(pdf):
    return [unicodedata.normalize("NFKC", page.extract_text()) for page in pages_of(pdf)]


def starts(page, wanted):
    """How far from the left of the page each wanted piece of text begins, in points."""
    found = []

    def note(text, page_matrix, text_matrix, font, size):
        if wanted(text):
            found.append(page_matrix[4] + text_matrix[4] * page_matrix[0])

    page.extract_text(visitor_text=note)
    return found


def caption(number):
    return f'<span class="caption-number">{number}</span><span class="caption-text">Words.</span>'


def table(number, header, rows):
    def row(cells, tag):
        return "<tr>" + "".join(f"<{tag}><p>{cell}</p></{tag}>" for cell in cells) + "</tr>"

    head, body = row(header, "th"), "".join(row(cells, "td") for cells in rows)
    parts = f"<caption>{caption(number)}</caption><thead>{head}</thead><tbody>{body}</tbody>"
    return f'<div class="table-exhibit"><table id="{number[-1]}">{parts}</table></div>'


def figure(number):
    return f'<figure id="picture"><img src="picture.svg" alt="Blank.">{caption(number)}</figure>'


def test_names_stay_text_wherever_they_appear(make):
    name = '<b> $x$ #panic() "\\" *c* @d [e] // ₹ αβ'
    body = f"<p>{html.escape(name)}</p>" + table("Table 1", ["Name"], [[html.escape(name)]])
    pdf = make(body, study=name)
    assert texts(pdf)[0].replace(" ", "").count(name.replace(" ", "")) == 3  # with the footer
    assert name in PdfReader(io.BytesIO(pdf)).metadata.title


def test_code_and_scripts_are_left_out_but_their_results_stay(make):
    code = '<div class="cell_input"><pre>unwanted</pre></div><script>unwanted</script>'
    (text,) = texts(make(f'<div class="cell">{code}<div class="cell_output">{LINE}</div></div>'))
    assert "One line of prose." in text
    assert "unwanted" not in text


def test_the_same_pages_give_the_same_bytes(make):
    assert make(LINE + figure("Figure 1")) == make(LINE + figure("Figure 1"))


def test_a_formula_is_set_whatever_names_the_template_uses(make):
    (text,) = texts(make(r'<p><span class="math">\(\mathbf{1} + \alpha\)</span></p>'))
    assert "1+α" in text.replace(" ", "")


def test_spaces_in_a_formula_have_the_widths_that_tex_gives_them(make):
    def start_of_y(space):
        (page,) = pages_of(make(rf'<p><span class="math">\(x {space} y\)</span></p>'))
        return starts(page, lambda text: "y" in unicodedata.normalize("NFKC", text))[0]

    math_unit = 10.8 / 18
    assert start_of_y(r"\;") - start_of_y(r"\!") == pytest.approx(8 * math_unit, abs=0.01)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (r'<p><span class="math">\(\nosuchcommand\)</span></p>', "nosuchcommand"),
        ('<p><a href="c1.html#gone">There</a></p>', "c1#gone"),
    ],
)
def test_what_cannot_be_set_stops_the_build_and_is_named(make, body, message):
    with pytest.raises(BuildError, match=message):
        make(body)


def test_a_link_leads_to_the_page_of_its_target(make):
    pdf = make('<p><a href="c2.html#picture">Figure 1</a></p>', LINE * 30 + figure("Figure 1"))
    pages, reader = pages_of(pdf), PdfReader(io.BytesIO(pdf))
    (link,) = pages[0]["/Annots"]
    target = reader.get_page_number(link.get_object()["/Dest"][0].get_object())
    assert "Figure 1 Words." in " ".join(reader.pages[target].extract_text().split())


def test_a_wide_table_shrinks_to_the_page(make):
    row = [f"{column}00,000.00" for column in range(10, 34)]
    (page,) = pages_of(make(table("Table 1", ["Loss"] * len(row), [row])))
    *_, last_but_one, last = found = starts(page, lambda text: text.strip() in row)
    assert len(found) == len(row)
    assert last + (last - last_but_one) / 2 < RIGHT_MARGIN


def test_a_long_table_repeats_its_header_and_loses_no_row(make):
    rows = [[f"Row{number}."] for number in range(120)]
    sheets = texts(make(table("Table 1", ["Instrument"], rows)))
    assert len(sheets) > 1
    assert all("Instrument" in sheet for sheet in sheets)
    assert all("".join(sheets).count(name) == 1 for (name,) in rows)


@pytest.mark.parametrize("lines", [9, 10])
def test_a_long_table_leaves_no_row_alone_on_a_page(make, lines):
    sheets = texts(make(LINE * lines + table("Table 1", ["Name"], [["Row"]] * 36) + LINE * 25))
    assert min(sheet.count("Row") for sheet in sheets[:2]) >= 3


def test_text_fills_the_page_on_which_a_figure_does_not_fit(make):
    first, second = texts(make(LINE * 25 + figure("Figure 1") + "<p>Sequel.</p>" + LINE * 15))
    assert "Sequel." in first
    assert "Figure 1" in second


@pytest.mark.parametrize("rows_after", [2, 60])
def test_tables_keep_their_order_when_the_first_does_not_fit(make, rows_after):
    sizes = {"Table 1": 18, "Table 2": rows_after}
    tables = "".join(table(number, ["Loss"], [["1"]] * rows) for number, rows in sizes.items())
    sheets = texts(make(LINE * 25 + tables))
    pages = [next(n for n, sheet in enumerate(sheets) if number in sheet) for number in sizes]
    assert pages == sorted(pages)
    assert pages[-1] == 1


def test_a_chapter_is_set_closer_rather_than_spill_a_few_lines(make):
    assert len(texts(make(LINE * 37))) == 1


def test_a_chapter_of_one_sentence_takes_no_page_of_its_own(make):
    assert len(texts(make(LINE * 30, LINE))) == 1
    assert len(texts(make(LINE * 30, LINE * 30))) == 2
