"""The two tests behind every finding. Each holds at any sample size; neither is a normal approximation.

`allowance` widens the expectation to an interval, to cover its rounding error and any tolerated bias.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypedDict

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv, ndtri

from borelforest.analytic._arrays import Floats

_POWER = 0.9


class Comparison(TypedDict):
    """The numerical fields of a `Finding`."""

    observed: float
    expected: float
    error: float
    p_value: float
    false_alarm: float
    too_high: bool
    missable: float


def compare_share(hits: int, trials: int, chance: float, allowance: float, false_alarm: float) -> Comparison:
    """The exact two-sided binomial test of hits / trials."""
    low, high = max(chance - allowance, 0.0), min(chance + allowance, 1.0)
    above, below = _at_least(hits, trials, high), _at_most(hits, trials, low)
    least, most = _missable_chances(trials, low, high, false_alarm)
    return Comparison(
        observed=hits / trials,
        expected=chance,
        error=math.sqrt(chance * (1 - chance) / trials),
        p_value=min(1.0, 2 * above, 2 * below),
        false_alarm=false_alarm,
        too_high=above < below,
        missable=max(most - chance, chance - least),
    )


def _at_least(hits: int, trials: int, chance: float) -> float:
    return float(betainc(float(hits), float(trials - hits + 1), chance)) if hits else 1.0


def _at_most(hits: int, trials: int, chance: float) -> float:
    return float(betaincc(float(hits + 1), float(trials - hits), chance)) if hits < trials else 1.0


@lru_cache(maxsize=4096)
def _missable_chances(trials: int, low: float, high: float, false_alarm: float) -> tuple[float, float]:
    """The true chances between which the test has less than its stated power."""
    fewest = _first_true(lambda hits: 2 * _at_most(hits, trials, low) > false_alarm, trials)
    too_many = _first_true(lambda hits: 2 * _at_least(hits, trials, high) <= false_alarm, trials)
    least = betainccinv(float(fewest), float(trials - fewest + 1), _POWER) if fewest else 0.0
    most = betaincinv(float(too_many), float(trials - too_many + 1), _POWER) if too_many <= trials else 1.0
    return float(least), float(most)


def _first_true(holds: Callable[[int], bool], last: int) -> int:
    """The least of 0, ..., last for which a rising test holds, or last + 1. `bisect` stops at 2^63."""
    low, high = 0, last + 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low


def compare_mean(
    values: Floats, mean: float, variance: float, allowance: float, false_alarm: float
) -> Comparison:
    """Catoni's (2012) test of a mean, which needs nothing but a positive upper bound on the variance.

    With x = s (X - mean), exp(`_influence`(x)) is at most 1 + x + x^2 / 2, whose mean is at most
    1 + s^2 variance / 2. So by Markov's inequality, the influences of independent draws exceed
    t + draws log(1 + s^2 variance / 2) with chance at most e^-t, however skewed or sparse X is.
    """
    draws, evidence_needed = len(values), math.log(2 / false_alarm)
    scale = math.sqrt(2 * evidence_needed / (draws * variance))
    drift = draws * math.log1p(evidence_needed / draws)
    above = float(_influence(scale * (values - mean - allowance)).sum())
    below = float(_influence(scale * (mean - allowance - values)).sum())

    # For the estimate of power, a bias moves some of the draws, each by a whole unit or two deviations.
    jump = max(1.0, 2 * math.sqrt(variance))
    each, pull = float(_influence(np.array(scale * jump))), 0.0
    for _ in range(8):
        pull = evidence_needed + drift + ndtri(_POWER) * math.sqrt(2 * evidence_needed + pull * each)
    return Comparison(
        observed=float(values.mean()),
        expected=mean,
        error=math.sqrt(variance / draws),
        p_value=min(1.0, 2 * math.exp(min(0.0, drift - max(above, below)))),
        false_alarm=false_alarm,
        too_high=above > below,
        missable=float(allowance + jump * pull / (each * draws)),
    )


def _influence(x: Floats) -> Floats:
    return np.asarray(np.copysign(np.log1p(abs(x) + x * x / 2), x))
