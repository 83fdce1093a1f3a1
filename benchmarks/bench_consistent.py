"""How far the means of "consistent" lie from eqs. 20 and 21, over spectra, masses, redshifts and steps.

Pass the path of the Millennium P(k) table, or keep it in ../shared/data, to include that spectrum.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from _measure import show

from borelforest.analytic import gaussian
from borelforest.analytic.spectra import ScaleFree, Tabulated, from_colossus
from borelforest.sampler import sample_progenitors

SHARES = np.array([0.0015, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.8, 0.95])
RESOLUTION = 1e-3
DRAWS = 20_000
# Below this many expected haloes in the whole sample, a cell's error is not Gaussian.
FEWEST = 400


def departures(spectrum, mass, redshift, steps, seed):
    """Rows of (measured / predicted - 1, its standard error), for N(>m) and F(>m) at each threshold."""
    options = {"spectrum": spectrum, "resolution": RESOLUTION * mass, "algorithm": "consistent"}
    step = 1.000001 * redshift / steps
    draws = DRAWS if steps < 100 else DRAWS // 4
    parts = sample_progenitors(mass, 0, redshift, draws, seed=seed, max_step=step, **options)
    sample = parts.sample
    for m in SHARES * mass:
        count = gaussian.count_above(m, mass, 0, redshift, spectrum)
        if draws * count < FEWEST:
            continue
        above = parts.masses > m
        fraction = gaussian.fraction_above(m, mass, 0, redshift, spectrum)
        for amount, predicted in ((None, count), (parts.masses[above] / mass, fraction)):
            ratios = np.bincount(sample[above], amount, draws) / predicted
            # One draw's worth is added, since all the draws of a cell can happen to be equal.
            yield ratios.mean() - 1, np.sqrt((ratios.var() + 1 / draws) / draws)


def families():
    for index in (-2.5, -2, -1.5, -1, -0.5, 0):
        # The second mass has omega = 2 at z = 10, so that resolved progenitors reach that far.
        yield f"n = {index}", ScaleFree(index), [1.0, 0.2 ** (6 / (index + 3))]
    masses = 10.0 ** np.arange(10, 16)
    yield "Planck 2018", from_colossus("planck18"), masses
    default = Path(__file__).resolve().parents[2] / "shared" / "data" / "power_millennium.dat"
    table = Path(sys.argv[1]) if sys.argv[1:] else default
    if table.exists():
        yield "Millennium", Tabulated.from_file(table, omega_m=0.25, sigma8=0.9), masses


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    for name, spectrum, masses in families():
        cases = product(masses, (0.1, 1, 4, 10), (1, 8, 64, 500))
        bias, error = np.array([row for case in cases for row in departures(spectrum, *case, rng)]).T
        sharp = error < 0.003
        show(f"{name}: cells", len(bias))
        show("  largest departure, in standard errors", np.abs(bias / error).max())
        show("  largest departure where the error is under 0.3%, in %", 100 * np.abs(bias[sharp]).max())
        show("  largest departure beyond 3 errors, in %", 100 * (np.abs(bias) - 3 * error).max(), at_most=2)
