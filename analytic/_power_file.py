"""Reads k and P(k) from a text file."""

import os

import numpy as np

from borelforest.analytic._arrays import Floats
from borelforest.analytic._power_table import checked_table


def read_power(path: str | os.PathLike[str]) -> tuple[Floats, Floats]:
    return checked_table(*np.loadtxt(path, usecols=(0, 1), unpack=True))
