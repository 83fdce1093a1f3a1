"""The square of a unit Gaussian, which is all that a pick from eq. 20 needs: s - S = (δ1 - δ0)² / x²."""

import math

from borelforest.analytic._compiled import kernel
from borelforest.sampler._streams import Streams, uniform


@kernel
def next_uniform(streams: Streams, tree: int) -> float:
    """`uniform`, compiled once however often a kernel calls it."""
    return uniform(streams, tree)


@kernel
def gaussian_square(streams: Streams, tree: int) -> float:
    """x², by the polar method."""
    radius = across = 1.0
    while radius >= 1.0:
        across = next_uniform(streams, tree) ** 2
        radius = across + next_uniform(streams, tree) ** 2
    return -2.0 * math.log(radius) * across / radius


@kernel
def gaussian_square_above(streams: Streams, tree: int, least: float) -> float:
    """x² given that it exceeds `least`, by rejection from an exponential; quick for `least` above 1."""
    while True:
        square = least - 2.0 * math.log(next_uniform(streams, tree))
        if square * next_uniform(streams, tree) ** 2 < least:
            return square
