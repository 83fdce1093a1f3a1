"""The steps of a proof. Each is checked by `check_identity` and then written to the log.

A false step raises `Refuted`, and one that cannot be decided raises `Undecided`. The symbols' assumptions are
the domain, so choose symbols that make it a box: for m < M, take positive m and R, and M = m + R.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from borelforest.proofs._identity import check_identity
from borelforest.proofs._log import Log, Refuted, Undecided


@dataclass(frozen=True)
class Shown:
    """A step that was checked, to be given to `by_theorem` as a hypothesis."""

    text: str


def equal(
    log: Log, text: str, *chain: object, latex: str | None = None, where_defined: bool = False
) -> Shown:
    """Check that each expression of the chain equals the next, on the whole domain.

    A side that may have a pole leaves the step undecided, unless `where_defined` allows it, and then the log
    says so. `latex` replaces the typeset chain where that would be unreadable.
    """
    if len(chain) < 2:
        raise ValueError("a chain of equalities needs at least two expressions")
    poles = [pole for lhs, rhs in pairwise(chain) for pole in _prove(text, lhs, rhs, where_defined)]
    if latex is None:
        latex = " = ".join(dict.fromkeys(map(sp.latex, chain)))
    return _record(log, f"{text} (Wherever both sides are defined.)" if poles else text, latex)


def positive(log: Log, text: str, *expressions: object, latex: str | None = None) -> Shown:
    """Check that each expression is above zero on the whole domain."""
    return _compare(log, text, expressions, sp.Gt, latex)


def nonnegative(log: Log, text: str, *expressions: object, latex: str | None = None) -> Shown:
    """Check that no expression is below zero anywhere in the domain."""
    return _compare(log, text, expressions, sp.Ge, latex)


def nonzero(log: Log, text: str, *expressions: object, latex: str | None = None) -> Shown:
    """Check that no expression is zero anywhere in the domain."""
    return _compare(log, text, expressions, sp.Ne, latex)


def fact(log: Log, holds: bool, text: str, latex: str = "") -> Shown:
    """A hypothesis that the caller decided exactly, such as that an expression is a polynomial."""
    log.require(holds, text, latex)
    return Shown(text)


def by_theorem(log: Log, name: str, conclusion: str, latex: str = "", *, given: Sequence[Shown]) -> Shown:
    """Draw a conclusion from a classical theorem, `given` the steps that checked its hypotheses."""
    checked = {step.text for step in log.steps}
    if not given or not all(isinstance(step, Shown) and step.text in checked for step in given):
        raise Undecided(f"the hypotheses of this theorem were not checked: {name}")
    log.theorem(name)
    text = f"{name}: {conclusion}"
    log.remark(text, latex)
    return Shown(text)


def _compare(log: Log, text: str, expressions: Sequence[object], relation: type, latex: str | None) -> Shown:
    if not expressions:
        raise ValueError("a step needs at least one expression")
    conditions = [relation(sp.sympify(each, strict=True), 0, evaluate=False) for each in expressions]
    for condition in conditions:
        # Built from its parts, because Piecewise would hand the condition to sympy's own sign rules.
        pairs = (sp.Tuple(1, condition), sp.Tuple(0, sp.true))
        _prove(text, sp.Basic.__new__(sp.Piecewise, *pairs), 1, where_defined=False)
    return _record(log, text, r",\quad ".join(map(sp.latex, conditions)) if latex is None else latex)


def _prove(text: str, lhs: object, rhs: object, where_defined: bool) -> tuple[sp.Expr, ...]:
    result = check_identity(lhs, rhs)
    if result.status == "refuted":
        raise Refuted(f"{text} This is false: {result.reason}.")
    if result.status == "undecided":
        raise Undecided(f"{text} This was not decided: {result.reason}.")
    if result.poles and not where_defined:
        raise Undecided(f"{text} This was shown only in part: {result.reason}.")
    return result.poles


def _record(log: Log, text: str, latex: str) -> Shown:
    return fact(log, True, text, latex)
