"""What is known of a number's sign, as the set of signs that it may have."""

from collections.abc import Iterable

Signs = frozenset[int]

OFF_AXIS = 2  # The "sign" of a number that is not real.
ZERO = frozenset({0})
POSITIVE = frozenset({1})
NEGATIVE = frozenset({-1})
NONNEGATIVE = POSITIVE | ZERO
NONPOSITIVE = NEGATIVE | ZERO
REAL = NEGATIVE | NONNEGATIVE
ANY = REAL | {OFF_AXIS}
NONZERO = ANY - ZERO


def of_number(positive: bool, negative: bool) -> Signs:
    return POSITIVE if positive else NEGATIVE if negative else ZERO


def of_product(first: Signs, second: Signs) -> Signs:
    signs: set[int] = set()
    for one in first:
        for other in second:
            signs |= NONZERO if abs(one * other) > 1 else {one * other}
    return frozenset(signs)


def of_power(base: Signs, exponent: int) -> Signs:
    """For a whole exponent above zero."""
    return base | NONZERO if OFF_AXIS in base else frozenset(sign ** (2 - exponent % 2) for sign in base)


def of_sum(terms: Iterable[Signs]) -> Signs:
    total = ZERO
    for term in terms:
        if ZERO in (total, term):
            total = term if total == ZERO else total
        elif OFF_AXIS in total | term:
            return ANY
        elif total | term >= POSITIVE | NEGATIVE:
            total = REAL
        else:
            total = (total | term) - ZERO | (total & term)
    return total
