"""The build's promises, on a two-chapter book in a copy of the checkout."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from riskutils.book.ledger import digests
from tests import invented
from tests.outside import ROOT

FRONT_MATTER = (ROOT / "chapters" / "data.md").read_text(encoding="utf-8").split("# Data")[0]
TOC = """
format: jb-book
root: chapters/first
parts: [{caption: Part, chapters: [{file: chapters/second}]}]
"""


class SmallBook:
    def __init__(self, root):
        self.root = root
        for folder in ("riskutils", "data/studies"):
            shutil.copytree(ROOT / folder, root / folder)
        shutil.copy(ROOT / "_config.yml", root)
        (root / "chapters").mkdir()
        shutil.copy(ROOT / "chapters" / "references.bib", root / "chapters")
        (root / "_toc.yml").write_text(TOC)
        (root / "study.toml").write_text('prices = "prices.csv"\n')
        self.write_prices(400)
        self.write(
            "first",
            "from riskutils.book.chapter import open_case\n"
            "from riskutils.book.exhibits import say\n"
            "case = open_case()\n"
            "say('Days {n} at {level:level}', n=len(case.returns), level=case.level)",
        )
        self.write("second", "print(6 * 7)")

    def write_prices(self, days):
        invented.prices(["A"], days + 1).to_csv(self.root / "prices.csv")

    def write(self, name, code, prose=""):
        text = f"{FRONT_MATTER}# {name}\n\n{prose}\n\n```{{code-cell}} ipython3\n{code}\n```\n"
        (self.root / "chapters" / f"{name}.md").write_text(text, encoding="utf-8")

    def run(self, *arguments):
        environment = os.environ | {"PYTHONPATH": str(self.root), "RISKUTILS_STUDY": "study.toml"}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=self.root,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )

    def build(self):
        """Build, and return the chapters that ran."""
        result = self.run("-m", "riskutils", "build")
        assert result.returncode == 0, result.stderr
        assert result.stdout.endswith(f"Open {self.root / '_build' / 'html' / 'index.html'}\n")
        return set(re.findall(r"\] ran (\S+)", result.stdout))

    def plain_build(self):
        script = "from jupyter_book.cli.main import main; main()"
        result = self.run("-c", script, "build", "-W", ".")
        assert result.returncode == 0, result.stdout + result.stderr

    def page(self, name):
        return (self.root / "_build/html/chapters" / f"{name}.html").read_text(encoding="utf-8")

    def published(self):
        return digests(self.root / "_build" / "html", self.root)


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    book = SmallBook(tmp_path_factory.mktemp("book").resolve())
    assert book.build() == {"first", "second"}
    spare = shutil.copytree(book.root, tmp_path_factory.mktemp("spare") / "book")
    return book, spare


@pytest.fixture
def book(first_build):
    """The book as its first build left it."""
    built, spare = first_build
    shutil.rmtree(built.root)
    shutil.copytree(spare, built.root)
    return built


def test_only_a_chapter_whose_code_changed_runs(book):
    first = book.root / "chapters" / "first.md"
    first.write_text(first.read_text(encoding="utf-8") + "\nNew prose.\n", encoding="utf-8")
    assert book.build() == set()
    assert "New prose." in book.page("first")
    book.write("second", "print(111 * 111)")
    assert book.build() == {"second"}
    assert "12321" in book.page("second")


def test_new_data_study_or_package_code_is_never_missed(book):
    book.write_prices(410)
    book.build()
    assert "Days 410 at 99%" in book.page("first")
    (book.root / "study.toml").write_text('prices = "prices.csv"\nlevel = 0.95')
    book.build()
    assert "Days 410 at 95%" in book.page("first")
    source = book.root / "riskutils" / "book" / "chapter.py"
    source.write_text(source.read_text().replace("checksum {", "digest {"))
    book.build()
    assert "; digest " in book.page("first")


@pytest.mark.parametrize(
    ("code", "prose", "message"),
    [
        ("1 / 0", "", "the chapter second failed"),
        ("import warnings; warnings.warn('odd')", "", "gave a warning"),
        ("print(6 * 7)", "{numref}`tbl-nowhere`", "tbl-nowhere"),
    ],
)
def test_a_failed_build_says_why_and_leaves_the_last_good_book(book, code, prose, message):
    before = book.published()
    book.write("second", code, prose)
    result = book.run("-m", "riskutils", "build")
    assert result.returncode == 1
    assert message in result.stderr
    assert book.published() == before


def test_plain_jupyter_book_follows_the_data_and_can_share_the_folder(book):
    book.plain_build()
    book.write_prices(420)
    book.plain_build()
    assert "Days 420" in book.page("first")
    assert book.build() == set()
