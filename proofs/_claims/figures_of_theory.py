"""The algorithms against the theory: Figs. 1 to 4"""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import quad

from borelforest.analytic import gaussian
from borelforest.analytic._arrays import Floats
from borelforest.analytic._loop_mean import loop_count_and_fraction
from borelforest.analytic.spectra import ScaleFree
from borelforest.proofs._claim import claim
from borelforest.proofs._claims._ensembles import (
    SLOPES,
    TIME_STEP,
    Ensemble,
    Grow,
    Tally,
    Theory,
    draw,
    grown,
    using,
    with_error,
    with_steps_times,
)
from borelforest.proofs._claims._moment_plots import REDSHIFTS, draw_moments
from borelforest.proofs._claims._statistics import (
    require_departure,
    require_frequencies,
    require_means,
    require_moments,
    require_variances,
)
from borelforest.proofs._log import Log
from borelforest.sampler._growth import grow_forest

THRESHOLDS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.8)
LoopMean = Callable[[float, float, float], tuple[float, float]]


def _require_exact(
    log: Log,
    ensemble: Ensemble,
    tally: Tally,
    false_alarm: float,
    count_variance: Theory = gaussian.count_variance_above,
) -> None:
    """Eqs. 20, 21 and 24 hold in every cell. For white noise eq. 24 is eq. 23."""
    where = f"$n = {ensemble.index:g}$"
    fraction = ensemble.predicted(gaussian.fraction_above)
    require_means(
        log, tally.fraction, fraction, f"{where}: $F(>m)$ follows eq. 20", false_alarm=false_alarm / 3
    )
    require_moments(
        log,
        tally.count,
        ensemble.predicted(gaussian.count_above),
        ensemble.predicted(count_variance, equation=24),
        f"{where}: the count above $m$ has the mean of eq. 21",
        f"{where}: it has the variance of eq. {24 if ensemble.algorithm == 'regions' else 23}",
        false_alarm=2 * false_alarm / 3,
        step=np.array(ensemble.thresholds) ** (ensemble.index / 3),  # The largest weight.
    )


def _poisson_variance(*arguments: Floats, equation: int) -> Floats:
    return gaussian.count_above(*arguments)  # type: ignore[arg-type]


@claim(
    "figure-1",
    title="The first algorithm has the predicted mean and scatter",
    statement="Partitions of $M = M_*$ by the first algorithm, `regions`, have the $F(>m)$ of eq. 20, the $N(>m)$ "
    "of eq. 21 and the variance of eq. 24.",
    scope=r"$n = 0, -1, -2$; the paper's six steps from 0.01 to 3; $(m/M)^\alpha \ge 0.01$",
    evidence="statistical",
    equations=["20", "21", "24"],
    figures=[1],
    mutants={
        "steps 20% too long": {"grow": with_steps_times(1.2)},
        "counts with Poisson scatter": {"count_variance": _poisson_variance},
    },
)
def first_algorithm(
    log: Log, grow: Grow = grow_forest, count_variance: Theory = gaussian.count_variance_above
) -> None:
    trees, results = 40_000 if log.thorough else 4000, []
    for index in SLOPES:
        thresholds = tuple(np.array([0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.5, 0.8]) ** (3 / (index + 3)))
        ensemble = Ensemble("regions", index, REDSHIFTS, thresholds, trees)
        results.append((ensemble, draw(log, grow, ensemble, one_step=True)))
        _require_exact(log, *results[-1], 3e-7, count_variance)
    log.plot(
        f"Fig. 1. The first algorithm, in one step. Circles average {trees:,} partitions (the paper has 4,000); "
        "curves are eqs. 20, 21 and 24. Haloes come in groups, so away from white noise the scatter is far "
        "above Poisson.",
        partial(draw_moments, results, 24),
    )


@cache
def loop_mean(index: float, z: float, m: float) -> tuple[float, float]:
    """N(>m) and F(>m) of the literal loop for M = M*, good to 0.3%."""
    return loop_count_and_fraction(m, 1.0, 0.0, z, ScaleFree(index), cells=40 if z < 3 else 120)


def _excursion_set_mean(index: float, z: float, m: float) -> tuple[float, float]:
    question = m, 1.0, 0.0, z, ScaleFree(index)
    return float(gaussian.count_above(*question)), float(gaussian.fraction_above(*question))


@claim(
    "figure-2",
    title="The second algorithm is exact for white noise, and has a computable bias otherwise",
    statement="One-step partitions of $M = M_*$ by the second algorithm, `sequential`, follow eqs. 20, 21 and 23 "
    "for white noise. For other slopes their means are those of the paper's literal loop, which solve "
    r"$$A(R) = a(R) + \int_0^R A(R - m)\, f(m|R, D)\, dm$$ with $D = (\delta_1 - \delta_0) M / R$ and $a(R)$ the "
    "mean gain from the next pick.",
    scope=r"$n = 0, -1, -2$; the paper's six steps from 0.01 to 3; $m/M \ge 0.001$; the loop's means to 0.5%",
    evidence="statistical",
    equations=["20", "21", "22", "23"],
    figures=[2],
    mutants={
        "only two pieces": {"grow": using("binary")},
        "the loop is unbiased": {"mean": _excursion_set_mean},
    },
)
def second_algorithm(log: Log, grow: Grow = grow_forest, mean: LoopMean = loop_mean) -> None:
    trees, results = 20_000 if log.thorough else 2000, []
    for index in SLOPES:
        ensemble = Ensemble("sequential", index, REDSHIFTS, THRESHOLDS, trees)
        tally = draw(log, grow, ensemble, one_step=True)
        results.append((ensemble, tally))
        if index == 0:
            _require_exact(log, ensemble, tally, 6e-7)
            continue
        expected = np.array([[mean(index, z, m) for m in THRESHOLDS[:5:2]] for z in REDSHIFTS])
        measured = np.stack([tally.count, tally.fraction], axis=-1)[:, :, :5:2]
        text = f"$n = {index}$: $N(>m)$ and $F(>m)$ at $m/M$ = 0.001, 0.01 and 0.1 are the literal loop's"
        require_means(log, measured, expected, text, false_alarm=2e-7, slack=0.005 * expected)
    log.plot(
        f"Fig. 2. The second algorithm, in one step. Circles average {trees:,} partitions (the paper has 4,000); "
        "curves are eqs. 20, 21 and 23, which it is bound to follow only for $n = 0$. The dotted line is "
        "$m/M = 0.01$.",
        partial(draw_moments, results, 23),
    )


@claim(
    "second-algorithm-fair",
    title='The second algorithm is "fair" only for small steps',
    statement=r'The paper calls its agreement with eq. 21 "fair" for $m/M \ge 0.01$. For $z_1 - z_0 \le 0.3$ that '
    "is so: $N(>m)$ is within 10%. At $z_1 - z_0 = 1$ it is too high by up to 11% for $n = -1$ and 45% for "
    "$n = -2$. At $z_1 - z_0 = 3$ it is too high by up to 39% for $n = -1$, and by a factor of 2 to 4 for $n = -2$.",
    scope="the mean of the literal loop, computed to 0.3% and tied to the sampler by `figure-2`; $M = M_*$; "
    "$m/M$ = 0.01, 0.1, 0.3 and 0.5",
    evidence="numeric",
    equations=["21"],
    mutants={
        "the loop is unbiased": {"mean": _excursion_set_mean},
        "the loop runs at the next slope": {"mean": lambda index, z, m: loop_mean(index - 0.5, z, m)},
    },
)
def fair(log: Log, mean: LoopMean = loop_mean) -> None:
    def ratios(index: float, z: float, masses: Sequence[float]) -> Floats:
        return np.array([mean(index, z, m)[0] / _excursion_set_mean(index, z, m)[0] for m in masses])

    error = max(np.abs(ratios(0, z, (0.001, 0.1)) - 1).max() for z in (0.01, 3.0))
    log.require(error < 1e-3, f"For white noise the loop's equation gives eq. 21, to {error:.0e}")
    masses = (0.001, 0.01, 0.1, 0.3, 0.5)
    table = {(index, z): ratios(index, z, masses) for index in SLOPES[1:] for z in REDSHIFTS}
    worst = max(np.abs(row[1:] - 1).max() for (_, z), row in table.items() if z <= 0.3)
    log.require(worst < 0.1, f"Up to a step of 0.3 the error is at most {worst:.1%}")
    for (index, z), stated in {(-1, 1.0): 1.11, (-2, 1.0): 1.45, (-1, 3.0): 1.39, (-2, 3.0): 4.1}.items():
        largest = table[index, z][1:].max()
        text = f"At $n = {index}$ and a step of {z:g} the ratio to eq. 21 reaches {largest:.3f}"
        log.require(abs(largest / stated - 1) < 0.01, text)
    log.require(table[-2, 3.0][1:].min() > 2, "In the last case it is above 2 at every mass")
    log.table(
        "$N(>m)$ of the second algorithm over eq. 21's, in one step",
        ["$n$", "$z_1 - z_0$", *(f"$m/M$ = {m:g}" for m in masses)],
        [[f"{index}", f"{z:g}", *(f"{ratio:.2f}" for ratio in row)] for (index, z), row in table.items()],
    )


@claim(
    "figure-3",
    title="In a time loop white noise stays exact, and other slopes stay biased",
    statement=r"Trees of $M = M_*$ grown by the second algorithm in steps of $\Delta z = 0.01$ follow eqs. 20, 21 "
    "and 23 for white noise. Otherwise $N(>0.01 M)$ is 1.01 and 1.13 times eq. 21 at $z = 1$ and 3 for $n = -1$, "
    'and 1.20 and 1.73 times for $n = -2$. The paper finds eq. 23 "a good analytic approximation" to the '
    "variance at that mass, but at $z = 1$ the variance is 1.2 times eq. 23 for $n = -1$ and twice it for $n = -2$.",
    scope="the paper's five redshifts from 0.03 to 3; stated means to 2%, and variances to 6%",
    evidence="statistical",
    equations=["20", "21", "23"],
    figures=[3],
    mutants={
        "steps 20% too long": {"grow": with_steps_times(1.2)},
        "the first algorithm, which has no bias": {"grow": using("regions")},
    },
)
def time_loop(log: Log, grow: Grow = grow_forest) -> None:
    trees, thresholds = (4000, THRESHOLDS) if log.thorough else (1500, THRESHOLDS[2:])
    stated = {-1: ([1.01, 1.13], 1.22), -2: ([1.20, 1.73], 2.0)}
    results, rows, percent = [], [], thresholds.index(0.01)
    for index in SLOPES:
        ensemble = Ensemble("sequential", index, REDSHIFTS[1:], thresholds, trees, TIME_STEP)
        tally = draw(log, grow, ensemble)
        results.append((ensemble, tally))
        counts = tally.count[:, :, percent]
        at_percent = ensemble._replace(thresholds=(0.01,))
        mean = at_percent.predicted(gaussian.count_above)[:, 0]
        variance = at_percent.predicted(gaussian.count_variance_above, equation=23)[:, 0]
        rows += [
            [
                f"{index}",
                f"{z:g}",
                with_error(counts[:, at] / mean[at]),
                f"{counts[:, at].var() / variance[at]:.2f}",
            ]
            for at, z in enumerate(ensemble.redshifts)
            if z >= 0.3
        ]
        if index == 0:
            _require_exact(log, ensemble, tally, 6e-7)
            continue
        expected, late = mean[-2:] * stated[index][0], counts[:, -2]
        text = f"$n = {index}$: the means at $z = 1$ and 3 are as stated"
        require_means(log, counts[:, -2:], expected, text, false_alarm=1e-7, slack=0.02 * expected)
        expected = variance[-2] * stated[index][1]
        text = f"$n = {index}$: the variance at $z = 1$ is as stated"
        require_variances(log, late, late.mean(), expected, text, false_alarm=1e-7, slack=0.06 * expected)
    require_departure(log, counts[:, -1], mean[-1], "$n = -2$: eq. 21 itself is rejected at $z = 3$")
    log.table(
        "The count above $0.01 M$ in these trees",
        ["$n$", "$z$", "mean over eq. 21", "variance over eq. 23"],
        rows,
    )
    log.plot(
        rf"Fig. 3. The second algorithm in steps of $\Delta z = 0.01$. Circles average {trees:,} trees, down to "
        f"$m/M = {thresholds[0]:g}$; curves are eqs. 20, 21 and 23.",
        partial(draw_moments, results, 23),
    )


OMEGAS = np.linspace(0, 3.6, 19)


@cache
def _formed_before(grow: Grow, index: float, trees: int, seed: int) -> Floats:
    """For each tree and each of `OMEGAS`, 1 if its main branch still held half the mass then."""
    redshifts = OMEGAS * np.sqrt(2 ** ((index + 3) / 3) - 1)
    forest = grown(grow, Ensemble("sequential", index, tuple(redshifts[1:]), (0.5,), trees, TIME_STEP), seed)
    return np.asarray(forest.formation_redshift()[:, None] >= redshifts, dtype=float)


@claim(
    "figure-4",
    title="Formation times follow eq. 25 for white noise, and roughly for other slopes",
    statement=r"In trees of $M = M_*$ with $\Delta z = 0.01$, the scaled formation time $\omega_f$ has the law of "
    "eq. 25 for $n = 0$. Its cumulative distribution is within 0.03 of that law for $n = -1$, and within 0.06 "
    "for $n = -2$.",
    scope=r"$\omega_f$ from 0 to 3.6 in steps of 0.2",
    evidence="statistical",
    equations=["25"],
    figures=[4],
    mutants={
        "steps 20% too long": {"grow": with_steps_times(1.2)},
        "a Rayleigh law": {"pdf": lambda omega: omega * np.exp(-(omega**2) / 2)},
    },
)
def formation_times(log: Log, grow: Grow = grow_forest, pdf: Theory = gaussian.formation_pdf) -> None:
    trees = 100_000 if log.thorough else 10_000
    expected = np.array([1.0] + [quad(pdf, omega, 10)[0] for omega in OMEGAS[1:]])
    measured = []
    for index, slack in zip(SLOPES, (0, 0.03, 0.06), strict=True):
        earlier = _formed_before(grow, index, trees, int(log.rng.integers(2**63)))
        measured.append(earlier.mean(axis=0))
        gap = np.abs(measured[-1] - expected).max()
        text = f"$n = {index}$: the largest gap between the cumulative laws is {gap:.3f}"
        require_frequencies(log, earlier, expected, text, false_alarm=3e-7, slack=slack)
    log.plot(
        f"Fig. 4. Scaled formation times. Circles are from {trees:,} trees (the paper has 10,000); the curve is "
        "eq. 25.",
        partial(_draw_formation_times, measured),
    )


def _draw_formation_times(measured: Sequence[Floats], figure: Figure) -> None:
    figure.set_size_inches(8.4, 3.0)
    panels, omega = figure.subplots(1, len(SLOPES), sharey=True), np.linspace(0, OMEGAS[-1], 80)
    for axes, index, earlier in zip(panels, SLOPES, measured, strict=True):
        axes.plot(omega, gaussian.formation_pdf(omega), color="0.2", lw=1)
        axes.plot((OMEGAS[1:] + OMEGAS[:-1]) / 2, -np.diff(earlier) / np.diff(OMEGAS), "o", ms=4, mfc="none")
        axes.set(title=f"n = {index}".replace("-", "−"), xlabel="scaled formation time ω")
    panels[0].set(ylabel="dp/dω", ylim=(0, None))
