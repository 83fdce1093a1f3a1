"""Proves an identity by reducing lhs - rhs to zero in every case of the signs that it depends on."""

import time
from collections.abc import Sequence

import sympy as sp

from borelforest.proofs._identity import _signs as signs
from borelforest.proofs._identity._normal import Translation
from borelforest.proofs._identity._ring import GiveUp, Impossible, Polynomial, Ring, Split, Undefined
from borelforest.proofs._identity._signs import Signs
from borelforest.proofs._identity._tower import Restart, Tower

MOST_PASSES = 1_000

Case = tuple[tuple[Polynomial, Signs], ...]


def prove(lhs: sp.Expr, rhs: sp.Expr, symbols: Sequence[sp.Symbol], seconds: float) -> tuple[sp.Expr, ...]:
    """Return the parts at whose poles nothing is claimed, or raise `GiveUp`."""
    deadline = time.thread_time() + seconds
    pending: list[tuple[Case, dict[int, int]]] = [((), {})]
    poles: list[sp.Expr] = []
    for _ in range(MOST_PASSES):
        case, gamma_shifts = pending.pop()
        try:
            poles += _prove_case(lhs, rhs, _translation(symbols, case, gamma_shifts, deadline), case)
        except Split as split:
            pending += [((*case, (split.polynomial, option)), {}) for option in split.options]
        except Restart:
            pending.append((case, gamma_shifts))
        except Impossible:
            pass
        if not pending:
            return tuple(dict.fromkeys(poles))
    raise GiveUp("there are too many cases of signs")


def _translation(
    symbols: Sequence[sp.Symbol], case: Case, gamma_shifts: dict[int, int], deadline: float
) -> Translation:
    ring = Ring(deadline)
    values = {
        symbol: ring.generator(_signs_of(symbol), symbol=True, integer=bool(symbol.is_integer))
        for symbol in symbols
    }
    ring.assume(case)
    return Translation(Tower(ring, gamma_shifts), {symbol: value * 1 for symbol, value in values.items()})


def _prove_case(lhs: sp.Expr, rhs: sp.Expr, translate: Translation, case: Case) -> list[sp.Expr]:
    try:
        difference = translate(lhs) - translate(rhs)
    except Undefined:
        # A pole lies on a boundary. Having no value on a whole region is not excused.
        if not translate.poles or all(option != signs.ZERO for _, option in case):
            raise GiveUp("a side has no value on part of the domain") from None
        return translate.poles
    if not difference.is_zero:
        raise GiveUp("the difference of the sides does not reduce to zero")
    return translate.poles


def _signs_of(symbol: sp.Symbol) -> Signs:
    ruled_out = {
        -1: symbol.is_extended_negative is False,
        0: symbol.is_zero is False,
        1: symbol.is_extended_positive is False,
        signs.OFF_AXIS: symbol.is_extended_real is True,
    }
    return frozenset(sign for sign, excluded in ruled_out.items() if not excluded)
