"""Compares merger trees with the excursion-set theory, each root against its own expectation."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from borelforest.analytic._arguments import finite, positive, shown
from borelforest.analytic.spectra import ScaleFree, Spectrum
from borelforest.proofs._tree_audit import _grid
from borelforest.proofs._tree_audit._betting import Sample, weigh
from borelforest.proofs._tree_audit._measure import Cell, Measurer
from borelforest.proofs._tree_audit._result import (
    DOUBTFUL,
    Comparison,
    ForestAudit,
    Verdict,
    mass_text,
    percent,
)
from borelforest.proofs._tree_audit._roots import Roots
from borelforest.sampler._forest import Forest

__all__ = ["audit_forest"]

FEWEST_TREES = 30
# Covers the error of the theory's own integrals and interpolation, which a million trees could resolve.
_NUMERICAL_SLACK = 2e-4


def audit_forest(
    forest: Forest,
    spectrum: Spectrum | None = None,
    *,
    false_alarm: float = 1e-6,
    tolerance: float = 0.0,
    resolution: float | None = None,
) -> ForestAudit:
    """Compare N(>m), F(>m), Var/N, the largest progenitor and formation times with eqs. 20 to 25.

    Only exact predictions can fail: the means of eqs. 20 and 21 for any spectrum, and eqs. 23 and 25 for
    white noise. With too few trees the verdict is "inconclusive", which is not a pass. docs/audits.md gives
    the method and what it assumes.

    Args:
        forest: from `read_forest` or `grow_forest`. Its trees must be independent.
        spectrum: may be left out for a forest that this package grew.
        false_alarm: the most that the chance of failing a right forest may be, over all comparisons.
        tolerance: the relative bias to accept, such as 0.02.
        resolution: the mass above which the forest is complete. By default, the one that it states or,
            failing that, an estimate from its lightest haloes.
    """
    spectrum = spectrum_for(forest, spectrum)
    if not 0 < (false_alarm := finite(false_alarm, "false_alarm")) < 1:
        raise ValueError(f"false_alarm must be between 0 and 1, not {false_alarm:g}")
    if not 0 <= (tolerance := finite(tolerance, "tolerance")) < 1:
        raise ValueError(f"tolerance must be a fraction from 0 to below 1, such as 0.02, not {tolerance:g}")
    if not (len(forest) and forest.mass[forest.roots].max() > 0 and len(roots := Roots(forest))):
        raise ValueError("no root is a distinct halo with a mass above 0, so there is nothing to audit")
    notes = _notes_on_roots(roots, spectrum)
    if resolution is not None:
        resolution = positive(resolution, "resolution")
    elif (resolution := forest.resolution) is None:
        resolution = _grid.estimated_resolution(roots)
        notes.append(
            f"The resolution, {mass_text(resolution)}, was estimated from the lightest haloes: "
            "--resolution sets it."
        )
    comparisons = _compare(roots, spectrum, resolution, false_alarm, tolerance, notes)
    verdict, summary = _conclude(comparisons, len(roots), false_alarm, tolerance)
    return ForestAudit(
        verdict=verdict,
        summary=summary,
        comparisons=tuple(comparisons),
        trees=len(roots),
        resolution=resolution,
        false_alarm=false_alarm,
        tolerance=tolerance,
        notes=tuple(notes),
    )


def spectrum_for(forest: Forest, spectrum: Spectrum | None) -> Spectrum:
    """The spectrum given, or else the one that the forest records."""
    if not isinstance(forest, Forest):
        raise ValueError(f"forest must be a Forest, as read_forest returns, not {shown(forest)}")
    if forest.timed_by != "redshift":
        raise ValueError("this is a Poisson history: audit its partitions at one ratio with audit_partitions")
    if spectrum is None and (spectrum := forest.spectrum) is None:
        raise ValueError("this forest does not record its spectrum, so one must be given")
    if not isinstance(spectrum, Spectrum):
        raise ValueError(f"spectrum must be a Spectrum, such as ScaleFree(0), not {shown(spectrum)}")
    return spectrum


def _notes_on_roots(roots: Roots, spectrum: Spectrum) -> list[str]:
    notes = []
    if left_out := roots.forest.tree_count - len(roots):
        notes.append(
            f"{left_out:,} of the {roots.forest.tree_count:,} roots are subhaloes or have no mass, and were "
            "not judged. The progenitors of a subhalo count towards its host."
        )
    if not isinstance(spectrum, ScaleFree) and roots.mass.max() < 1e6:
        notes.append(
            f"The heaviest root is only {mass_text(roots.mass.max())} Msun/h: is --mass-unit 1e10 needed?"
        )
    return notes


def _compare(
    roots: Roots,
    spectrum: Spectrum,
    resolution: float,
    false_alarm: float,
    tolerance: float,
    notes: list[str],
) -> list[Comparison]:
    lightest = _grid.ABOVE_RESOLUTION * resolution
    spectrum.sigma([lightest, roots.mass.max()])  # Warns once if a table of P(k) is too short.
    outputs = _grid.chosen_outputs(roots, spectrum, lightest)
    measurer = Measurer(roots, spectrum, _grid.mass_thresholds(roots, resolution), lightest)
    share = false_alarm / max(len(outputs) * measurer.tests_per_output, 1)
    if not measurer.whole_haloes:
        notes.append(
            "Rows stand for several haloes each, so the largest progenitor and formation times were not "
            "compared, and the guide to Var/N is eq. 24."
        )
    if any(np.any(~roots.followed_to(output) & (roots.snapshot < output)) for output in outputs):
        notes.append(
            "Trees were left out at outputs that most of their links skip, or that they stop before."
        )
    return [
        _comparison(cell, cell.sample, len(roots) >= FEWEST_TREES, share, tolerance)
        for output in outputs
        for cell in measurer.cells(output)
        if cell.sample is not None
    ]


def _comparison(cell: Cell, sample: Sample, judge: bool, share: float, tolerance: float) -> Comparison:
    p_value, missable = None, math.inf
    if judge and cell.exact:
        p_value, missable = weigh(sample, tolerance + _NUMERICAL_SLACK, share)
    unit = cell.unit or len(sample.observed)
    return Comparison(
        statistic=cell.statistic,
        redshift=cell.redshift,
        threshold=cell.threshold,
        trees=len(sample.observed),
        observed=float(sample.observed.sum()) / unit,
        expected=float(sample.expected.sum()) / unit,
        error=sample.error,
        p_value=p_value,
        missable=missable,
        failed=p_value is not None and p_value <= share,
    )


def _conclude(
    comparisons: Sequence[Comparison], trees: int, false_alarm: float, tolerance: float
) -> tuple[Verdict, str]:
    judged = [c for c in comparisons if c.p_value is not None]
    allowed = f" by more than {percent(tolerance)}" if tolerance else ""
    rate = f"The false-alarm rate is at most {mass_text(false_alarm)}."
    if trees < FEWEST_TREES:
        return "inconclusive", (
            f"Too few trees to judge: there {'is' if trees == 1 else 'are'} {trees}, and an audit needs at "
            f"least {FEWEST_TREES}, better hundreds."
        )
    if failed := sum(c.failed for c in judged):
        return "failed", (
            f"Failed: {trees:,} trees depart from the theory{allowed} in {failed} of {len(judged)} exact "
            f"comparisons. {rate}"
        )
    if not judged:
        return "inconclusive", (
            f"Nothing to judge: the {trees:,} trees have too few haloes above the resolution at outputs that "
            "they share."
        )
    if min(c.missable for c in judged) > 1:
        return "inconclusive", (
            f"Too few trees to judge: with these {trees:,}, even a factor of two could have been missed."
        )
    missable = sorted(c.missable for c in judged if c.statistic == "count") or [math.inf]
    best, typical = (_bias_text(bias) for bias in (missable[0], statistics.median(missable)))
    furthest = max(c.errors_beyond(tolerance) for c in judged)
    doubt = f" One comparison is {furthest:.1f} standard errors out, which more trees would settle."
    return "passed", (
        f"Passed: {trees:,} trees depart from the theory{allowed} in none of {len(judged)} exact "
        f"comparisons. {rate} A {'further ' * bool(tolerance)}bias in N(>m) of {best} could have been missed "
        f"where the test is sharpest, and of {typical} typically." + doubt * (furthest > DOUBTFUL)
    )


def _bias_text(bias: float) -> str:
    return f"about {percent(bias)}" if bias <= 1 else "over 100%"
