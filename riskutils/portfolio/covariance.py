"""Covariance and correlation matrices, labelled by instrument."""

import numpy as np
import pandas as pd

from riskutils.checks import Floats, finite_array


def ledoit_wolf(returns: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    r"""Ledoit and Wolf's (2004) covariance estimate, and its shrinkage intensity.

    The estimate is :math:`(1 - \delta) S + \delta \bar{s} I`, where :math:`S` is the sample matrix
    (with divisor n) and :math:`\bar{s}` its mean variance.
    """
    from sklearn.covariance import ledoit_wolf as shrink

    matrix, intensity = shrink(finite_array("returns", returns, least=2))
    return pd.DataFrame(matrix, returns.columns, returns.columns), float(intensity)


def volatilities(covariance: pd.DataFrame) -> pd.Series:
    """The square roots of the diagonal."""
    return pd.Series(np.sqrt(np.diag(covariance)), covariance.index)


def correlation(covariance: pd.DataFrame) -> pd.DataFrame:
    """The correlation matrix that a covariance matrix implies."""
    scale = volatilities(covariance).to_numpy()
    return covariance / np.outer(scale, scale)


def mean_correlation(matrix: pd.DataFrame | Floats) -> float:
    """The mean of a correlation matrix's off-diagonal entries."""
    values = np.asarray(matrix)
    return float(values[np.triu_indices(len(values), 1)].mean())


def portfolio_volatility(covariance: pd.DataFrame, weights: pd.Series) -> float:
    r""":math:`\sqrt{w^\top \Sigma w}`."""
    return float(np.sqrt(weights @ covariance.loc[weights.index, weights.index] @ weights))


def nearest_correlation(matrix: Floats, tolerance: float = 1e-8) -> Floats:
    """The valid correlation matrix nearest to a symmetric one, in the Frobenius norm.

    Higham's (2002) alternating projections. statsmodels has the same iteration, but stops only
    at an exact fixed point, which takes minutes for a few hundred instruments.
    """
    unit_diagonal, correction = matrix, np.zeros_like(matrix)
    for _ in range(500):
        corrected = unit_diagonal - correction
        values, vectors = np.linalg.eigh(corrected)
        definite = (vectors * np.maximum(values, 0)) @ vectors.T
        correction = definite - corrected
        unit_diagonal = definite.copy()
        np.fill_diagonal(unit_diagonal, 1.0)
        if np.abs(np.diag(definite) - 1).max() < tolerance:
            break
    # Rescaling keeps the matrix valid whether or not the iteration had quite settled.
    scale = np.sqrt(np.diag(definite))
    return definite / np.outer(scale, scale)
