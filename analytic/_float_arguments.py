"""Turns the arguments of `numeric` into checked float64 arrays."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from borelforest.analytic._arguments import rational, shown, unit_rational
from borelforest.analytic._arrays import Bools, Floats

Numbers = ArrayLike | Fraction | Decimal


class Ratio(NamedTuple):
    """A number in [0, 1]. One given exactly is value + residue, and its `complement` keeps every digit."""

    value: Floats
    complement: Floats
    residue: float = 0.0


def floats(value: object, name: str) -> Floats:
    try:
        array = np.asarray(float(rational(value, name)) if isinstance(value, str) else value)
        if array.dtype.kind in "iuf" or (array.dtype.kind == "O" and None not in array):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be a float64 number or an array of them, not {shown(value)}")


def wholes(value: object, name: str, least: int = 1) -> Floats:
    array = floats(value, name)
    _require(is_whole(array, least), array, f"{name} must be a whole number of at least {least}")
    return array


def ratio(value: object, name: str) -> Ratio:
    if isinstance(value, str | Fraction | Decimal):
        number = unit_rational(value, name)
        nearest = float(number)
        return Ratio(np.array(nearest), np.array(float(1 - number)), float(number - Fraction(nearest)))
    array = floats(value, name)
    _require((array >= 0) & (array <= 1), array, f"{name} must be between 0 and 1")
    return Ratio(array, 1 - array)


def is_whole(array: Floats, least: Floats | int = 1) -> Bools:
    return (array >= least) & (array < np.inf) & (array == np.floor(array))


def _require(holds: Bools, array: Floats, rule: str) -> None:
    if not holds.all():
        raise ValueError(f"{rule}, not {array[~holds].flat[0]}")
