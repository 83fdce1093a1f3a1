"""Eq. 5 against the usual log-gamma formula, and the cost of whole laws and of the heavy Borel tail."""

from fractions import Fraction

import numpy as np
from _measure import seconds, show
from scipy.special import gammaln

from borelforest.analytic import exact, numeric
from borelforest.analytic.distributions import borel

POINTS = 1_000_000


def log_gamma_formula(m, M, r):
    return np.exp(
        np.log(M) + np.log1p(-r) + gammaln(M + 1) - gammaln(m + 1) - gammaln(M - m + 1)
        + m * np.log(m) - M * np.log(M) + (m - 1) * np.log(r) + (M - m - 1) * np.log(M - m * r)
    )  # fmt: skip


def compare(case, m, M, r):
    ours = seconds(lambda: numeric.progenitor_fraction(m, M, r))
    with np.errstate(all="ignore"):
        usual = seconds(lambda: log_gamma_formula(m, M, r))
    show(f"eq. 5 on a million points over the log-gamma formula: {case}", ours / usual, at_most=1.5)
    return usual


rng = np.random.default_rng(0)
sizes = np.arange(1.0, POINTS + 1)
baseline = compare("M = 1e6, r = 1/2", sizes, 1e6, 0.5)
compare("M = 1e6, r = 0.999", sizes, 1e6, 0.999)
compare("M = 1000, random m", rng.integers(1, 1001, POINTS), 1000, 0.9)
parents = np.floor(10 ** rng.uniform(1, 15, POINTS))
compare("all three vary", np.ceil(parents ** rng.random(POINTS)), parents, rng.random(POINTS))


def fresh_law(law, *arguments):
    """Another r each time, because the tables of the latest one are kept."""
    return lambda: law(*arguments, Fraction(int(rng.integers(300, 700)), 1000))


def each_exactly(law, values, *fixed):
    return lambda r: [law(value, *fixed, r) for value in values]


def cost(what, work):
    spent = seconds(work, repeats=1)
    show(f"{what}: over that formula's time ({spent:.2f} s)", spent / baseline)


counts = np.arange(2001)
cost("numeric, M = 2000, whole count_pmf", fresh_law(numeric.count_pmf, counts, 1, 2000))
cost("numeric, M = 2000, whole count_above_pmf", fresh_law(numeric.count_above_pmf, counts, 1, 2000))
cost("numeric, M = 2000, whole largest_cdf", fresh_law(numeric.largest_cdf, counts, 2000))
cost("exact, M = 200, whole count_pmf", fresh_law(each_exactly(exact.count_pmf, range(201), 1, 200)))
cost(
    "exact, M = 200, whole count_above_pmf",
    fresh_law(each_exactly(exact.count_above_pmf, range(201), 1, 200)),
)
cost("exact, M = 200, whole largest_cdf", fresh_law(each_exactly(exact.largest_cdf, range(201), 200)))
cost("borel at b = 1, a million draws", lambda: borel.rvs(1, size=POINTS, random_state=rng))
cost("borel at b = 1, sf on a million points", lambda: borel.sf(parents, 1))
cost("borel at b = 1, ppf on a million points", lambda: borel.ppf(sizes / (POINTS + 1), 1))
