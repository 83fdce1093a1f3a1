"""The panels of Figs. 5 to 10."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from borelforest.analytic import gaussian
from borelforest.analytic._arrays import Floats
from borelforest.proofs._claims._ensembles import Ensemble, Tally, scatter_over_mean
from borelforest.proofs._claims._moment_plots import plain_log_axis

EDGES = np.arange(11) / 10  # Of the bins of M1/M0.
Results = dict[int, tuple[Ensemble, Tally]]


class PoissonLaws(NamedTuple):
    """By redshift: the chance of each count, and the chance that M1/M0 is at most each of `EDGES`."""

    count: Floats
    largest: Floats


def _legend_above(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))


def draw_count_moments(results: Results, figure: Figure) -> None:
    """Figs. 5 and 6."""
    ensemble, _ = next(iter(results.values()))
    m, spectrum, masses = ensemble.thresholds[0], ensemble.spectrum, np.array(list(results))
    M = np.geomspace(1.05 * m, 1.3 * masses[-1], 30)
    counts = np.stack([tally.count[:, :, 0] for _, tally in results.values()], axis=-1)
    abundance = M * gaussian.mass_function(M, 0.0, spectrum)
    figure.set_size_inches(8.4, 3.6)
    panels = figure.subplots(1, len(ensemble.redshifts), sharex=True, sharey=True)
    for at, (axes, z) in enumerate(zip(panels, ensemble.redshifts, strict=True)):
        mean = gaussian.count_above(m, M, 0.0, z, spectrum)
        axes.plot(M / m, mean, "C0", label="mean, eq. 21")
        axes.plot(
            M / m, gaussian.count_variance_above(m, M, 0.0, z, spectrum) / mean, "C1--", label="Var/N, eq. 23"
        )
        if ensemble.index:
            variance = gaussian.count_variance_above(m, M, 0.0, z, spectrum, equation=24)
            axes.plot(M / m, variance / mean, "C2-.", label="Var/N, eq. 24")
        axes.plot(M / m, 100 * abundance / abundance[0], color="0.5", lw=0.7, label="mass function")
        axes.plot(masses / m, counts[:, at].mean(axis=0), "C0o", ms=5, mfc="none")
        axes.plot(masses / m, scatter_over_mean(counts[:, at]), "C1o", ms=5, mfc="none")
        axes.set(title=f"z = {z:g}", xlabel="M / m")
    plain_log_axis(panels[0], "x")
    plain_log_axis(panels[0], "y")
    panels[0].set(ylim=(0.03, 150), ylabel="N(>m) and Var / N")
    _legend_above(figure)


def draw_count_laws(results: Results, laws: Mapping[int, PoissonLaws], figure: Figure) -> None:
    """Figs. 7 and 8."""
    ensemble, _ = next(iter(results.values()))
    figure.set_size_inches(8.4, 5.4)
    panels = figure.subplots(len(ensemble.redshifts), 1, sharex=True)
    for at, (axes, z) in enumerate(zip(panels, ensemble.redshifts, strict=True)):
        for colour, (M, (_, tally)) in enumerate(results.items()):
            shares = np.bincount(tally.count[:, at, 0].astype(int)) / ensemble.trees
            edges = np.arange(len(shares) + 1) - 0.5
            axes.stairs(shares, edges, color=f"C{colour}", fill=True, alpha=0.45, label=f"M₀ = {M}")
            if M in laws:
                counts = np.flatnonzero(laws[M].count[at] > 2e-3)
                label = "exact Poisson" if colour == len(results) - 1 else None
                axes.plot(counts, laws[M].count[at, counts], "k.-", ms=4, lw=0.5, label=label)
        axes.text(0.99, 0.92, f"z = {z:g}", ha="right", va="top", transform=axes.transAxes)
        axes.set(ylabel="probability", ylim=(0, None))
    panels[-1].set(xlabel="number of progenitors above m", xlim=(-0.5, None))
    _legend_above(figure)


def draw_largest(results: Results, laws: Mapping[int, PoissonLaws], figure: Figure) -> None:
    """Figs. 9 and 10."""
    figure.set_size_inches(8.4, 5.2)
    grid = figure.subplots(2, len(results), sharex=True, sharey="row")
    centres = (EDGES[1:] + EDGES[:-1]) / 2
    for (top, bottom), (M, (ensemble, tally)) in zip(grid.T, results.items(), strict=True):
        for at, z in enumerate(ensemble.redshifts):
            resolved = tally.first[:, at] > 0
            first, second = tally.first[resolved, at], tally.second[resolved, at]
            trees, total = np.histogram(first, EDGES)[0], np.histogram(first, EDGES, weights=second)[0]
            top.stairs(trees / ensemble.trees, EDGES, color=f"C{at}", lw=1.4, label=f"z = {z:g}")
            if M in laws:
                label = "exact Poisson" if at == len(ensemble.redshifts) - 1 else None
                top.plot(
                    centres,
                    np.diff(laws[M].largest[at]),
                    "o",
                    mec="k",
                    mfc=f"C{at}",
                    ms=4,
                    mew=0.7,
                    label=label,
                )
            filled = trees >= 10
            bottom.plot(centres[filled], total[filled] / trees[filled], f"C{at}o-", ms=5, mfc="none", lw=0.6)
        top.set(title=f"M₀ = {M}")
        bottom.set(xlabel="M₁ / M₀", xlim=(0, 1), ylim=(-0.03, 1), xticks=[0, 0.5, 1])
    grid[0, 0].set(ylabel="probability", ylim=(0, None))
    grid[1, 0].set(ylabel="mean of M₂ / M₁")
    _legend_above(figure)
