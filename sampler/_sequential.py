"""The paper's loop (section 3.1): exact for white noise, and its second algorithm for other spectra.

    R = M; repeat: D = (δ1 - δ0) M / R; pick m from f(m | R, D), eq. 20; R = R - m.

Left alone, that loop spends nearly all its picks on dust. Here picks are literal while a fair share of them
land above a floor. After that the smaller ones drain R smoothly, at their exact mean rate, and only those
above the floor are drawn. The loop still runs until R is below the resolution, so nothing is lost by stopping.
"""

import math
from functools import partial

import numpy as np

from borelforest.analytic._arrays import Floats, Ints
from borelforest.analytic._compiled import kernel
from borelforest.sampler._buffers import bookmark, gather, rewind, sort_largest_first
from borelforest.sampler._gaussian_draws import gaussian_square, gaussian_square_above, next_uniform
from borelforest.sampler._skipping import SkipRates, skip_rate, skip_rates
from borelforest.sampler._splitter import Progenitors, Setting
from borelforest.sampler._streams import Streams
from borelforest.sampler._variance_curve import VarianceCurve, mass_at, variance_at, variance_curve

# Picks are literal while x² above this clears the floor, which is one pick in seven.
LITERAL_SQUARE = 2.25
# The floor rises to the resolution once resolved picks are this rare, per resolution mass drained: below RARE,
# and below RARE_PER_REMAINDER times R. That bounds the picks per halo at any step.
RARE = 1e-2
RARE_PER_REMAINDER = 2e-6
# Set aside after each progenitor, as a share of the parent, so that no order of summing can round above it.
ROUNDING = 2.0**-50


class PickingLoop:
    """The loop for one curve σ²(m), and any step."""

    def __init__(self, curve: VarianceCurve) -> None:
        self._curve = curve
        self._rates = skip_rates(curve)

    def run(self, gap: float, mass: Floats, tree: Ints, streams: Streams) -> Progenitors:
        """Partition each of `mass` across δ1 - δ0 = `gap` times σ at the resolution."""
        if not mass.max(initial=0.0) <= self._curve.largest:  # The kernel does not check its indices.
            raise ValueError("a parent is heavier than the largest mass that the splitter was prepared for")
        return gather(partial(_fill, self._curve, self._rates, gap, mass, tree, streams), len(mass))


class SequentialSplitter:
    """Whole haloes that conserve mass. The mean follows eq. 21 for white noise only."""

    def __init__(self, setting: Setting) -> None:
        curve = variance_curve(setting.spectrum, setting.resolution, setting.largest_mass)
        self._gaps = curve.gaps(setting.spectrum, setting.redshifts)
        self._loop = PickingLoop(curve)

    def split(self, step: int, mass: Floats, tree: Ints, streams: Streams) -> Progenitors:
        return self._loop.run(float(self._gaps[step]), mass, tree, streams)


@kernel
def _fill(
    curve: VarianceCurve,
    rates: SkipRates,
    gap: float,
    parent_mass: Floats,
    parent_tree: Ints,
    streams: Streams,
    done: int,
    used: int,
    mass: Floats,
    parent: Ints,
) -> tuple[int, int]:
    """See `gather`. Inside, masses and variances are relative to the resolution's."""
    log_variance, guide, scale, resolution, _ = curve
    table, first_row, low_floor_variance = rates
    for index in range(done, len(parent_mass)):
        tree, start = parent_tree[index], used
        mark = bookmark(streams, tree)
        whole = remainder = parent_mass[index] / resolution
        # The rate falls with R, so a drain is proposed at the rate where it starts and then thinned.
        proposed, floor = 0.0, np.int64(0)
        while remainder >= 1.0:
            variance = variance_at(log_variance, remainder)
            gap_square = (gap * whole / remainder) ** 2
            least_square = gap_square / (low_floor_variance - variance)
            if least_square < LITERAL_SQUARE:
                square = gaussian_square(streams, tree)
            else:
                excess = max(1.0 - variance, 0.0)
                if proposed == 0.0:
                    rate = skip_rate(table, first_row, np.int64(1), excess, gap_square / excess)
                    floor = np.int64(rate < min(RARE, RARE_PER_REMAINDER * remainder))
                    if not floor:
                        rate = skip_rate(table, first_row, floor, excess, least_square)
                    proposed = rate
                    remainder += math.log(next_uniform(streams, tree)) / rate
                    continue
                if floor:
                    least_square = gap_square / excess
                needed, proposed = proposed * next_uniform(streams, tree), 0.0
                if skip_rate(table, first_row, floor, excess, least_square) <= needed:
                    continue
                square = gaussian_square_above(streams, tree, least_square)
            pick = min(mass_at(log_variance, guide, scale, variance + gap_square / square), remainder)
            remainder -= pick
            if pick >= 1.0:
                if used == len(mass):
                    rewind(streams, tree, mark)
                    return index, start
                mass[used], parent[used] = min(pick * resolution, parent_mass[index]), index
                used += 1
                remainder -= ROUNDING * whole
        if used - start > 1:
            sort_largest_first(mass, start, used)
    return len(parent_mass), used
