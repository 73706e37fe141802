"""The pages of the sample book."""

import nbformat
from bs4 import BeautifulSoup

import riskutils as ru
from riskutils.book.notebooks import chapter_names, code_cells, read_chapter
from tests.book.page_checks import problems


def page(book, name):
    file = book / "html" / "chapters" / f"{name}.html"
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


def test_no_page_has_a_fault(built_book):
    assert problems(built_book) == []


def test_every_chapter_with_code_offers_its_notebook(built_book):
    for name in chapter_names():
        code = [cell.source for cell in code_cells(read_chapter(name))]
        links = [link["href"] for link in page(built_book, name).select("a.notebook-download")]
        assert links == ([f"../notebooks/{name}.ipynb"] if code else [])
        for link in links:
            notebook = nbformat.read(built_book / "html" / "chapters" / link, as_version=4)
            assert [cell.source for cell in code_cells(notebook)] == code


def test_the_reference_documents_every_public_name_and_model(built_book):
    article = page(built_book, "api").article
    documented = [entry["id"] for entry in article.select("section > dl.py > dt")]
    assert sorted(documented) == sorted(f"riskutils.{name}" for name in ru.__all__)

    items = article.find(id="riskutils.MODELS").parent.select("li")
    listed = [[eval(code.text, vars(ru).copy()) for code in item.select("code")] for item in items]
    assert dict(listed) == ru.MODELS


def test_citations_and_the_bibliography_go_by_author_and_year(built_book):
    references = page(built_book, "references").select(".citation")
    entries = [" ".join(entry.text.split()) for entry in references]
    authors = [entry.split()[0] for entry in entries]
    assert authors.index("Artzner,") < authors.index("Basel") < authors.index("Bollerslev,")
    assert (
        "Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models. "
        "Biometrika, 65(2), 297–303."
    ) in entries
    cited = [citation.text for citation in page(built_book, "data").select(".bibtex-citation")]
    assert {"Ljung and Box (1978)", "(Dickey and Fuller, 1979)"} <= set(cited)
