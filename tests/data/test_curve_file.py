import numpy as np
import pandas as pd
import pytest

from riskutils.data.curve_file import read_curve
from riskutils.errors import InputError

HEADER = "date,beta0,beta1,beta2,beta3,tau1,tau2\n"
CLEAN = HEADER + "2024-01-15,7.5,-2.25,1,0.5,3,1.5\n2024-01-16,7.25,-2,0,-0.5,2.5,1\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "curve.csv").write_text(text, encoding=encoding)
        return read_curve(tmp_path / "curve.csv")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("beta", "β").replace("tau", "τ").replace(",", "\t"), "utf-16"),
        (
            "Zero curve\n\nDate;Tau 1;Tau 2;ß0;ß1;ß2;ß3;Source\n16-Jan-24;2,5;1;7,25;-2;0;-0,5;x\n"
            "15-Jan-24;3;1,5;7,5;-2,25;1;0,5;x\n14-Jan-24;-;-;-;-;-;-;x\nEnd of report\n",
            "cp1252",
        ),
    ],
)
def test_spellings(read, text, encoding):
    curve = read(text, encoding)
    assert list(curve) == HEADER.strip().split(",")[1:]
    assert list(curve.index) == [pd.Timestamp("2024-01-15"), pd.Timestamp("2024-01-16")]
    assert curve.to_numpy().tolist() == [[7.5, -2.25, 1, 0.5, 3, 1.5], [7.25, -2, 0, -0.5, 2.5, 1]]


@pytest.mark.parametrize(
    "text", ["date,beta0,beta1,beta2,tau\n2024-01-15,7,-2,1,3", HEADER + "2024-01-15,7,-2,1,0,3,"]
)
def test_nelson_siegel_has_no_fourth_term(read, text):
    assert read(text).iloc[0].tolist() == [7, -2, 1, 0, 3, 3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("tau2", "other"), "no column 'tau2'"),
        (CLEAN.replace("-2.25", ""), "line 2, under 'beta1': 2024-01-15 needs a number"),
        (CLEAN.replace("2.5", "0"), "line 3, under 'tau1'.*above zero"),
        (CLEAN.replace("01-16", "01-15"), "line 3: a second, different curve"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_rupee_curve_agrees_with_pandas(shared):
    path = shared / "market" / "india_zcyc.csv"
    peer = pd.read_csv(path, index_col=0, dtype=object).astype(float)
    np.testing.assert_array_equal(read_curve(path), peer)
