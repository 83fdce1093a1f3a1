"""Statements in the paper's prose"""

import numpy as np

from borelforest.analytic import gaussian
from borelforest.analytic.spectra import ScaleFree
from borelforest.proofs._claim import claim
from borelforest.proofs._claims._ensembles import (
    SLOPES,
    Ensemble,
    Grow,
    Theory,
    draw,
    using,
    with_error,
    with_steps_times,
)
from borelforest.proofs._claims._statistics import (
    require_departure,
    require_frequencies,
    require_means,
    require_variances,
)
from borelforest.proofs._log import Log
from borelforest.sampler._growth import grow_forest


@claim(
    "scatter-below-poisson",
    title="White-noise counts never scatter more than Poisson",
    statement=r"For white noise, $\mathrm{Var}(>m) \le N(>m)$. The ratio has a minimum in $m$, as mass conservation "
    r"demands, and nears 1 at small $m$. The first algorithm exceeds 1 by far for steeper spectra.",
    scope=r"a grid of $\omega$ from 0.001 to 30 and $m/M$ from $10^{-8}$ to 0.999, to a relative error of $10^{-6}$",
    evidence="numeric",
    equations=["23", "24"],
    mutants={
        "the slope $n = -1$": {
            "count_variance": lambda m, M, z0, z1, _, **options: gaussian.count_variance_above(
                m, M, z0, z1, ScaleFree(-1), **options
            )
        },
        "Poisson scatter": {"count_variance": lambda *question, **_: gaussian.count_above(*question)},
    },
)
def below_poisson(log: Log, count_variance: Theory = gaussian.count_variance_above) -> None:
    m = np.concatenate([np.geomspace(1e-8, 0.5, 150), 1 - np.geomspace(0.49, 1e-3, 50)])
    question = m, 1.0, 0.0, np.geomspace(1e-3, 30, 100)[:, None], ScaleFree(0)
    mean, variance = gaussian.count_above(*question), count_variance(*question)
    text = f"The variance is between 0 and the mean at all {mean.size:,} points"
    log.require(np.all((variance >= 0) & (variance <= mean * (1 + 1e-6))), text)
    rows = []
    for omega in (0.1, 0.3, 1.0, 3.0):
        question = m, 1.0, 0.0, np.array(omega), ScaleFree(0)
        ratio = count_variance(*question) / np.maximum(gaussian.count_above(*question), 1e-300)
        least = int(ratio[m < 0.9].argmin())
        text = rf"At $\omega = {omega:g}$ the ratio rises from {ratio[least]:.3f} to {ratio[0]:.4f} at $m/M = 10^{{-8}}$"
        log.require(ratio[least] < 0.5 and ratio[0] > 0.99 and least > 0, text)
        steeper = [(0.001, 1.0, 0.0, omega, ScaleFree(index)) for index in SLOPES]
        ratios = [count_variance(*at, equation=24) / gaussian.count_above(*at) for at in steeper]
        log.require(ratios[2] > 10, f"For $n = -2$ eq. 24 gives {ratios[2]:.0f} at $m/M = 0.001$")
        rows.append([f"{omega:g}", f"{m[least]:.2f}", *(f"{value:.2f}" for value in ratios)])
    log.table(
        "Var/N of the first algorithm at $m/M = 0.001$, and where it is least for white noise",
        [r"$\omega$", "least at $m/M$", *(f"$n = {index}$" for index in SLOPES)],
        rows,
    )


@claim(
    "two-pieces",
    title="At small steps two pieces hold nearly all the mass",
    statement="At a step of 0.01 the two largest progenitors hold over 99% of an $M_*$ halo in 99.7%, 99.3% and "
    "97.7% of partitions, for $n = 0, -1, -2$. At a step of 0.1 they do so in only 68%, 38% and 10%. As the paper "
    "says, this is more true for white noise than for steeper spectra.",
    scope="the second algorithm; each share to 0.5 percentage points at the small step, and 1.5 at the large",
    evidence="statistical",
    mutants={
        "only two pieces": {"grow": using("binary")},
        "steps 50% too long": {"grow": with_steps_times(1.5)},
    },
)
def two_pieces(log: Log, grow: Grow = grow_forest) -> None:
    trees, rows = 30_000 if log.thorough else 3000, []
    for z, resolution, shares, slack in (
        (0.1, 1e-4, (0.68, 0.38, 0.10), 0.015),
        (0.01, 1e-5, (0.997, 0.993, 0.977), 0.005),
    ):
        for index, share in zip(SLOPES, shares, strict=True):
            tally = draw(log, grow, Ensemble("sequential", index, (z,), (resolution,), trees))
            rest = 1 - tally.first[:, 0] * (1 + np.nan_to_num(tally.second[:, 0]))
            text = f"Step {z:g}, $n = {index}$: two pieces hold over 99% in {np.mean(rest < 0.01):.1%} of partitions"
            require_frequencies(log, rest < 0.01, share, text, false_alarm=1.5e-7, slack=slack)
            rows.append([f"{z:g}", f"{index}", *(with_error(100 * part) for part in (1 - tally.first, rest))])
    log.table(
        f"The mean percentage of the mass outside the largest pieces, in {trees:,} partitions",
        ["step", "$n$", "outside the largest", "outside the two largest"],
        rows,
    )


@claim(
    "binary-splits",
    title="Binary splits approximate white-noise trees, if the step is small enough",
    statement="Split each halo into a pick from eq. 20 and the rest, and count the haloes above $0.001 M_*$ at "
    "$z = 0.3$. For white noise, steps of 0.1, 0.03 and 0.003 give 0.52, 0.91 and 1.00 of the exact mean. The "
    "scatter converges more slowly: they give 0.06, 0.41 and 0.94 of the exact variance. For $n = -2$, steps "
    "of 0.003 give only 0.78 of eq. 21.",
    scope="stated ratios to 0.01 for the means and 0.03 for the variances",
    evidence="statistical",
    equations=["20", "21", "23"],
    mutants={
        "steps 20% too long": {"grow": with_steps_times(1.2)},
        "any number of pieces": {"grow": using("sequential")},
    },
)
def binary_splits(log: Log, grow: Grow = grow_forest) -> None:
    trees, rows = 40_000 if log.thorough else 2000, []
    stated = {
        (0, 0.1): (0.52, 0.06),
        (0, 0.03): (0.91, 0.41),
        (0, 0.003): (1, 0.94),
        (-2, 0.003): (0.78, None),
    }
    for (index, step), (of_mean, of_variance) in stated.items():
        ensemble = Ensemble("binary", index, (0.3,), (0.001, 0.01, 0.1), trees, step)
        counts, mean = draw(log, grow, ensemble).count[:, 0], ensemble.predicted(gaussian.count_above)[0]
        small, variance = counts[:, 0], ensemble.predicted(gaussian.count_variance_above)[0, 0]
        text = f"$n = {index}$, steps of {step:g}: the mean is {of_mean:.2f} times eq. 21"
        require_means(log, small, of_mean * mean[0], text, false_alarm=1e-7, slack=0.01 * mean[0])
        if of_variance:
            text, expected = f"The variance is {of_variance} times eq. 23", of_variance * variance
            require_variances(
                log, small, small.mean(), expected, text, false_alarm=2e-7, slack=0.03 * variance
            )
        rows.append([f"{index}", f"{step:g}", *(with_error(column) for column in (counts / mean).T)])
    log.table(
        f"$N(>m)$ over eq. 21's at $z = 0.3$, in {trees:,} binary trees",
        ["$n$", "step", "$m/M$ = 0.001", "$m/M$ = 0.01", "$m/M$ = 0.1"],
        rows,
    )


@claim(
    "time-step",
    title="The time step matters little for large progenitors, but is not negligible for small ones",
    statement=r'The paper finds the dependence of the second algorithm on $\Delta z$ "negligible" from 0.001 to 0.05. '
    r"For white noise there is none. Otherwise, at $z = 0.3$, going from 0.05 to 0.001 raises $N(>0.1 M_*)$ by "
    "1% for $n = -1$ and 3% for $n = -2$, but $N(>0.01 M_*)$ by 5% and 15%.",
    scope="stated changes to 1.5 percentage points",
    evidence="statistical",
    mutants={
        "binary splits, which need small steps": {"grow": using("binary")},
        "the first algorithm, which ignores the step": {"grow": using("regions")},
    },
)
def time_step(log: Log, grow: Grow = grow_forest) -> None:
    trees, rows = 60_000 if log.thorough else 5000, []
    for index, stated in ((-2, (1.15, 1.03)), (-1, (1.05, 1.01)), (0, (1.0, 1.0))):
        ensembles = [
            Ensemble("sequential", index, (0.3,), (0.01, 0.1), trees, step) for step in (0.001, 0.05)
        ]
        fine, coarse = (draw(log, grow, ensemble).count[:, 0] for ensemble in ensembles)
        level = coarse.mean(axis=0)
        text = f"$n = {index}$: the changes are as stated"
        require_means(
            log, fine - stated * coarse, 0, text, false_alarm=3e-7, slack=0.015 * level if index else 0
        )
        if index == -2:
            require_departure(log, fine[:, 0] - coarse[:, 0], 0, "The change above $0.01 M_*$ is not zero")
        rows.append([f"{index}", *(with_error(column, 1) for column in (100 * (fine - coarse) / level).T)])
    log.table(
        rf"The percentage rise in $N(>m)$ from $\Delta z = 0.05$ to 0.001, in {trees:,} trees each",
        ["$n$", "$m/M$ = 0.01", "$m/M$ = 0.1"],
        rows,
    )
