"""Rewrite the baselines from the current chapters: ``make baselines``."""

from riskutils.book.execute import execute_chapters
from riskutils.studies.study_file import load_study
from tests.outside import ROOT
from tests.regression.baseline import DATA, FOLDER, baseline_text


def refresh(study):
    work = ROOT / "_build" / ".baselines" / study
    notebooks = execute_chapters(load_study(study), DATA[study], work)
    for old in (FOLDER / study).glob("*.txt"):
        old.unlink()
    for name, notebook in notebooks.items():
        (FOLDER / study / f"{name}.txt").write_text(baseline_text(notebook), encoding="utf-8")


if __name__ == "__main__":
    refresh("sample")
    if DATA["nifty"].is_dir():
        refresh("nifty")
    else:
        print("The nifty baselines are unchanged: their market data are absent.")
