"""What a statistical test returns."""

from dataclasses import dataclass

from scipy import special

# Every verdict in the book rejects below this p-value.
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class TestResult:
    """A test's ``statistic`` and ``pvalue``."""

    __test__ = False  # not a pytest case, despite its name

    statistic: float
    pvalue: float

    @property
    def rejects(self) -> bool:
        """Whether the null hypothesis is rejected at 5%."""
        return self.pvalue < SIGNIFICANCE


def chi_squared(statistic: float, dof: int) -> TestResult:
    """The result for a chi-squared statistic, which rounding can leave a hair below zero."""
    statistic = max(float(statistic), 0.0)
    return TestResult(statistic, float(special.chdtrc(dof, statistic)))
