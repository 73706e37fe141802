"""The regression test itself must be able to fail."""

import re
import subprocess
import sys

import pytest

from riskutils.book.notebooks import chapter_names, code_cells, read_chapter
from tests.outside import ROOT
from tests.regression.baseline import DATA, FOLDER, Recorded


def run_nbval(tmp_path, edit):
    """Run nbval on the real data chapter, against an edited copy of its baseline."""
    original = (FOLDER / "sample" / "data.txt").read_text(encoding="utf-8")
    assert edit(original) != original
    (tmp_path / "sample").mkdir()
    (tmp_path / "sample" / "data.txt").write_text(edit(original), encoding="utf-8")
    plugin = ["-p", "tests.regression.nbval_plugin", "--rootdir", tmp_path]
    command = [sys.executable, "-m", "pytest", "-q", *plugin, tmp_path / "sample"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")


def scaled(text, after, factor):
    pattern = f"({after})(-?\\d+\\.\\d+)"
    return re.sub(pattern, lambda found: f"{found[1]}{float(found[2]) * factor!r}", text)


def test_a_changed_number_fails_in_prose_and_in_a_table(tmp_path):
    result = run_nbval(tmp_path, lambda text: scaled(text, "a log loss of |\nSkewness,", 1.001))
    assert result.returncode == 1
    assert "2 failed" in result.stdout
    assert "Cell outputs differ" in result.stdout


def test_noise_in_the_last_digits_passes(tmp_path):
    result = run_nbval(tmp_path, lambda text: scaled(text, "[ ,]", 1 + 3e-7))
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("changed", "same"),
    [
        ("14 exceptions, rate 0.01234568 on 2020-03-23, error 1e-17: pass", True),
        ("14 exceptions, rate 0.01234567 on 2020-03-23, error -3.5e-16: pass", True),
        ("15 exceptions, rate 0.01234567 on 2020-03-23, error 0.0: pass", False),
        ("14 exceptions, rate 0.01235 on 2020-03-23, error 0.0: pass", False),
        ("14 exceptions, rate -0.01234567 on 2020-03-23, error 0.0: pass", False),
        ("14 exceptions, rate 0.01234567 on 2020-03-24, error 0.0: pass", False),
        ("14 exceptions, rate 0.01234567 on 2020-03-23, error 0.0: fail", False),
        ("14 exceptions, rate 0.01234567", False),
    ],
)
def test_what_counts_as_the_same_output(changed, same):
    recorded = Recorded("14 exceptions, rate 0.01234567 on 2020-03-23, error 0.0: pass")
    assert (recorded == changed) is same
    assert (recorded != changed) is not same


@pytest.mark.parametrize("study", DATA)
def test_every_chapter_has_a_baseline(study):
    chapters = {name for name in chapter_names() if code_cells(read_chapter(name))}
    assert {path.stem for path in (FOLDER / study).glob("*.txt")} == chapters


def test_every_chapter_is_in_the_table_of_contents():
    assert {path.stem for path in (ROOT / "chapters").glob("*.md")} == set(chapter_names())


@pytest.mark.parametrize("study", DATA)
def test_baselines_hold_no_image_and_no_series(study):
    for path in (FOLDER / study).glob("*.txt"):
        for output in path.read_text(encoding="utf-8").split("\n\n"):
            assert not re.search("base64|<svg", output), path
            assert len(re.findall(r"^\d{4}-\d\d-\d\d,", output, re.MULTILINE)) <= 30, path
