import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from riskutils.errors import InputError
from riskutils.models.garch.fit import fit_garch
from riskutils.portfolio.dcc import fit_dcc, simulate_dcc

TARGET = 0.4 + 0.6 * np.eye(5)


@pytest.mark.parametrize(
    ("a", "b", "dof"), [(0.03, 0.95, None), (0.08, 0.80, None), (0.03, 0.95, 8)]
)
def test_recovers_known_parameters(a, b, dof):
    paths = simulate_dcc(TARGET, 3000, a, b, dof=dof, paths=15, seed=1)
    fits = [fit_dcc(pd.DataFrame(path)) for path in paths]
    assert np.mean([fit.a for fit in fits]) == pytest.approx(a, rel=0.1)
    assert np.mean([fit.b for fit in fits]) == pytest.approx(b, abs=0.015)


def test_constant_correlation_is_found_to_be_nearly_constant():
    fits = [fit_dcc(pd.DataFrame(path)) for path in simulate_dcc(TARGET, 3000, paths=10, seed=2)]
    assert np.mean([fit.a for fit in fits]) < 0.005
    assert np.mean([(fit.mean_correlation - 0.4).abs().mean() for fit in fits]) < 0.015


def test_a_pair_matches_engles_recursion_and_scipys_likelihood():
    returns = pd.DataFrame(simulate_dcc(TARGET[:2, :2], 500, 0.08, 0.85, seed=3)[0])
    shocks = np.column_stack([fit_garch(returns[name]).residuals for name in returns])
    shocks /= np.sqrt((shocks**2).mean(axis=0))
    target = shocks.T @ shocks / len(shocks)

    def correlations(a, b):
        q, path = target, []
        for shock in shocks:
            path.append(q[0, 1] / np.sqrt(q[0, 0] * q[1, 1]))
            q = (1 - a - b) * target + a * np.outer(shock, shock) + b * q
        return np.array(path)

    def cost(point):
        rho = correlations(*point)
        return -stats.norm.logpdf(shocks[:, 1], rho * shocks[:, 0], np.sqrt(1 - rho**2)).sum()

    best = optimize.minimize(cost, [0.05, 0.8], method="Nelder-Mead", options={"xatol": 1e-7})
    fit = fit_dcc(returns)
    assert [fit.a, fit.b] == pytest.approx(best.x, rel=1e-5)
    np.testing.assert_allclose(fit.mean_correlation, correlations(fit.a, fit.b), atol=1e-7)


def test_every_matrix_is_a_correlation_matrix_and_units_do_not_matter():
    returns = pd.DataFrame(simulate_dcc(TARGET, 600, 0.05, 0.9, seed=4)[0])
    fit, rescaled = fit_dcc(returns), fit_dcc(returns * [1, 100, 0.1, 7, 1])
    assert np.linalg.eigvalsh(fit.correlations).min() > 0
    np.testing.assert_allclose(np.diagonal(fit.correlations, axis1=1, axis2=2), 1)
    assert [rescaled.a, rescaled.b] == pytest.approx([fit.a, fit.b], rel=1e-6)


def test_a_duplicated_series_has_a_correlation_of_one():
    series = simulate_dcc(np.eye(1), 300)[0, :, 0]
    fit = fit_dcc(pd.DataFrame({"x": series, "y": series}))
    assert (fit.a, fit.b) == (0, 0)
    np.testing.assert_allclose(fit.mean_correlation, 1)


def test_simulated_shocks_have_the_stated_moments():
    returns = simulate_dcc(TARGET, 100, garch=(0, 0), dof=10, paths=2000).reshape(-1, 5)
    np.testing.assert_allclose(np.cov(returns.T), 1e-4 * TARGET, atol=2e-6)
    assert stats.kurtosis(returns).mean() == pytest.approx(6 / (10 - 4), abs=0.1)


def test_bad_input():
    with pytest.raises(InputError, match="two instruments"):
        fit_dcc(pd.DataFrame({"x": np.arange(200.0)}))
    with pytest.raises(InputError, match="sum to less than 1"):
        simulate_dcc(TARGET, 10, 0.2, 0.8)
    with pytest.raises(InputError, match="positive definite"):
        simulate_dcc([[1, 2], [2, 1]], 10)
    with pytest.raises(InputError, match="dof"):
        simulate_dcc(TARGET, 10, dof=2)
