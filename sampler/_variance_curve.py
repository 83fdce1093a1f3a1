"""σ²(m) as a table that a kernel can read in both directions."""

import math
from typing import NamedTuple

import numpy as np

from borelforest.analytic._arrays import Floats, Ints
from borelforest.analytic._compiled import inlined
from borelforest.analytic.spectra import Spectrum

NODES_PER_E_FOLD = 64
E_FOLDS_BELOW_RESOLUTION = 20
# Keeps the curve invertible where σ² is level to the last bit, as it can be for warm dark matter.
LEAST_SLOPE = 1e-12


class VarianceCurve(NamedTuple):
    """ln σ² against ln m, both relative to their values at the resolution, joined by straight lines.

    That is exact for a power law. Both directions use the same lines, so a small step moves a mass a little,
    whatever the error of the table. `guide[k]` is the last node at or above `log_variance[0] - k / scale`.
    """

    log_variance: Floats
    guide: Ints
    scale: float
    resolution: float
    unit_variance: float

    def variance(self, mass: Floats | float) -> Floats:
        """σ²(m) over σ² at the resolution."""
        log_mass = np.log(np.asarray(mass) / self.resolution)
        return np.asarray(np.exp(np.interp(log_mass, _log_masses(len(self.log_variance)), self.log_variance)))

    def mass(self, variance: Floats) -> Floats:
        """The inverse of `variance`, and 0 beyond the small end of the table."""
        nodes = _log_masses(len(self.log_variance))
        log_mass = np.interp(-np.log(variance), -self.log_variance, nodes, left=-np.inf)
        return np.asarray(self.resolution * np.exp(log_mass))

    def gaps(self, spectrum: Spectrum, redshifts: Floats) -> Floats:
        """δ1 - δ0 of each step, over σ at the resolution."""
        return np.diff(spectrum.threshold(redshifts)) / math.sqrt(self.unit_variance)

    @property
    def largest(self) -> float:
        """The largest mass that a kernel may look up."""
        return self.resolution * math.exp(
            (len(self.log_variance) - 1.5) / NODES_PER_E_FOLD - E_FOLDS_BELOW_RESOLUTION
        )


def _log_masses(count: int) -> Floats:
    return np.arange(count) / NODES_PER_E_FOLD - E_FOLDS_BELOW_RESOLUTION


def variance_curve(spectrum: Spectrum, resolution: float, largest: float) -> VarianceCurve:
    """Tabulate σ² from far below the resolution to just above `largest`."""
    e_folds = E_FOLDS_BELOW_RESOLUTION + math.log(max(largest / resolution, 2.0))
    log_mass = _log_masses(int(e_folds * NODES_PER_E_FOLD) + 3)
    mass = resolution * np.exp(log_mass)
    known = np.clip(mass, *spectrum.mass_range)
    values = np.minimum.accumulate(spectrum.variance(known) * (known / mass) ** spectrum.slope(known))
    unit = float(values[E_FOLDS_BELOW_RESOLUTION * NODES_PER_E_FOLD])
    log_variance = np.log(values / unit) - LEAST_SLOPE * log_mass
    depth = log_variance[0] - log_variance
    scale = 4 * len(depth) / depth[-1]
    guide = np.searchsorted(depth * scale, np.arange(4 * len(depth) + 2), side="right") - 1
    return VarianceCurve(log_variance, np.minimum(guide, len(depth) - 2), scale, resolution, unit)


@inlined
def variance_at(log_variance: Floats, mass: float) -> float:
    """`VarianceCurve.variance` for a kernel, of a mass in units of the resolution."""
    place = (math.log(mass) + E_FOLDS_BELOW_RESOLUTION) * NODES_PER_E_FOLD
    node = int(place)
    return math.exp(log_variance[node] + (place - node) * (log_variance[node + 1] - log_variance[node]))


@inlined
def mass_at(log_variance: Floats, guide: Ints, scale: float, variance: float) -> float:
    """`VarianceCurve.mass` for a kernel, in units of the resolution."""
    wanted = math.log(variance)
    mass = 0.0
    if wanted < log_variance[0]:
        cell = int((log_variance[0] - wanted) * scale)
        low, high = guide[cell], guide[cell + 1] + 1
        while high - low > 1:
            middle = (low + high) >> 1
            if log_variance[middle] >= wanted:
                low = middle
            else:
                high = middle
        place = low + (wanted - log_variance[low]) / (log_variance[high] - log_variance[low])
        mass = math.exp(place / NODES_PER_E_FOLD - E_FOLDS_BELOW_RESOLUTION)
    return mass
