import pandas as pd
import pytest

from riskutils.book import scorecard
from riskutils.book.notebooks import SOURCES
from riskutils.data.datasets import Dataset
from tests import invented


@pytest.fixture
def card_for(monkeypatch):
    figures = pd.DataFrame({"reference": "Table 1", "item": "VaR, %", "printed": "2.30"}, ["var"])
    monkeypatch.setattr(scorecard, "published", lambda name: figures)
    data = Dataset(invented.prices(["A"], 5), "invented prices")
    return lambda missing="": scorecard.Scorecard("qian", data, missing)


@pytest.mark.parametrize(
    ("computed", "options", "status", "tolerance"),
    [
        (2.304, {}, "reproduced", 0.005),
        (2.306, {}, "differs", 0.005),
        (2.32, {"allowance": 0.02, "why": "Simulated."}, "reproduced", 0.025),
        (2.4, {"erratum": "A slip."}, "erratum", 0.005),
        (2.3, {"erratum": "A slip."}, "reproduced", 0.005),
    ],
)
def test_the_status_is_computed(card_for, computed, options, status, tolerance):
    card = card_for()
    card.check("var", computed, **options)
    row = card.close().loc["var"]
    assert (row["status"], row["tolerance"]) == (status, pytest.approx(tolerance))
    assert row["note"] or status == "reproduced"


def test_a_stand_in_never_reproduces_anything(card_for):
    card = card_for("sp500.csv")
    card.check("var", 2.3)
    assert card.close().at["var", "status"] == "not-run"


def test_an_allowance_needs_a_reason_and_every_figure_a_score(card_for):
    with pytest.raises(ValueError, match="needs a reason"):
        card_for().check("var", 2.3, allowance=1)
    with pytest.raises(ValueError, match=r"no score: \['var'\]"):
        card_for().close()


def test_without_market_data_only_the_arithmetic_is_scored(built_book):
    rows = pd.read_csv(built_book / "replication.csv")
    assert list(rows) == ["source", "item", "published", "computed", "tolerance", "status", "note"]
    assert set(rows["source"]) == set(SOURCES)
    assert rows["note"][rows["status"] != "reproduced"].notna().all()
    assert rows["computed"].isna().equals(rows["status"] == "not-run")
    assert not rows.duplicated(["source", "item"]).any()
    exact_bond_var = rows[(rows["source"] == "sato") & (rows["published"] == 56.5569)]
    assert set(exact_bond_var["status"]) == {"reproduced"}
    for source in SOURCES:
        page = (built_book / "html" / "chapters" / f"{source}.html").read_text(encoding="utf-8")
        assert "This page runs on stand-in data" in page
