import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from riskutils.errors import InputError
from riskutils.portfolio.factors import attribute_returns, fit_factors, noise_edge


def with_correlation(matrix, volatility, days=300):
    """Returns whose sample covariance is exactly the one asked for."""
    draws = np.random.default_rng(0).standard_normal((days, len(matrix)))
    white = np.linalg.qr(draws - draws.mean(axis=0))[0] * np.sqrt(days - 1)
    return pd.DataFrame(white @ np.linalg.cholesky(matrix).T * volatility)


def three_factor_market(days=1000, size=60):
    random = np.random.default_rng(1)
    common = random.standard_normal((days, 3)) @ random.normal(0, 0.01, (3, size))
    return pd.DataFrame(common + random.normal(0, 0.01, (days, size)))


def test_equal_correlations_have_a_closed_form():
    volatility = np.array([0.01, 0.02, 0.03, 0.04, 0.05])
    model = fit_factors(with_correlation(0.4 + 0.6 * np.eye(5), volatility))
    assert model.eigenvalues.tolist() == pytest.approx([2.6, 0.6, 0.6, 0.6, 0.6])
    assert model.loadings.shape == (5, 1)
    assert model.loadings[1].tolist() == pytest.approx(volatility * np.sqrt(2.6 / 5))
    assert model.specific.tolist() == pytest.approx(volatility**2 * (1 - 2.6 / 5))
    assert model.exposures([0.2] * 5)[1] == pytest.approx(0.03 * np.sqrt(0.52))
    assert model.specific_variance([0.5, -0.5, 0, 0, 0]) == pytest.approx(0.25 * 5e-4 * 0.48)


def test_agrees_with_scikit_learn():
    returns = three_factor_market()
    model, peer = fit_factors(returns, 3), PCA(3, svd_solver="full", whiten=True)
    scores = peer.fit_transform((returns - returns.mean()) / returns.std())
    assert model.eigenvalues.head(3).tolist() == pytest.approx(peer.explained_variance_)
    ours = (returns - returns.mean()) @ model.mimicking
    np.testing.assert_allclose(ours.abs(), np.abs(scores), atol=1e-9)


def test_finds_the_number_of_factors():
    assert fit_factors(three_factor_market()).loadings.shape[1] == 3


def test_noise_reaches_the_edge_with_more_instruments_than_days():
    noise = pd.DataFrame(np.random.default_rng(2).standard_normal((200, 450)))
    assert noise_edge(200, 450) == pytest.approx(6.25)
    assert fit_factors(noise).eigenvalues[1] == pytest.approx(6.25, rel=0.04)


def test_signs_are_fixed_even_when_loadings_cancel():
    returns = with_correlation(np.array([[1, 0.5], [0.5, 1]]), 0.01)
    for flipped in (returns, -returns):
        assert np.sign(fit_factors(flipped, 2).loadings).to_numpy().tolist() == [[1, 1], [1, -1]]


def test_a_frozen_price_and_a_duplicate_add_no_dimension():
    returns = with_correlation(np.eye(2), 0.01).assign(frozen=0.0, twin=lambda frame: frame[0])
    model = fit_factors(returns, 4)
    assert model.eigenvalues.tolist() == pytest.approx([2, 1])
    assert not model.loadings.loc["frozen"].any()


def test_all_factors_together_explain_the_whole_return():
    returns, weights = three_factor_market(200, 4), [0.7, -0.2, 0.1, 0.4]
    parts = attribute_returns(returns, weights, 4, window=100)
    np.testing.assert_allclose(parts.sum(axis=1), (returns @ weights).iloc[100:], atol=1e-14)


def test_attribution_is_scikit_learns_reconstruction_from_earlier_days():
    returns, weights = three_factor_market(200, 8) + 0.002, np.linspace(-0.2, 0.45, 8)
    explained = attribute_returns(returns, weights, 2, window=100).sum(axis=1)
    for start in range(100, 200, 21):
        past, later = returns.iloc[start - 100 : start], returns.iloc[start : start + 21]
        peer = make_pipeline(StandardScaler(), PCA(2, svd_solver="full")).fit(past)
        expected = peer.inverse_transform(peer.transform(later)) @ weights
        np.testing.assert_allclose(explained[later.index], expected, atol=1e-12)


@pytest.mark.parametrize(
    ("returns", "count", "message"),
    [
        (pd.DataFrame(np.zeros((9, 2))), 1, "must vary"),
        (pd.DataFrame([[0.1, np.nan]] * 9), 1, "must be finite"),
        (three_factor_market(9, 2), 0, "count"),
    ],
)
def test_bad_input(returns, count, message):
    with pytest.raises(InputError, match=message):
        fit_factors(returns, count)
