"""Quotients of polynomials in generators, which stand for the symbols and for what is built on them.

Every operation keeps one invariant. At each point of the case at which the expression is defined, every
generator is finite, every relation is zero, and a quotient has a non-zero denominator and the value of the
expression that it stands for. So a numerator that reduces to zero is a proof.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq, fmpq_mpoly_ctx

from borelforest.proofs._identity import _signs as signs
from borelforest.proofs._identity._signs import Signs

Polynomial = Any  # flint.fmpq_mpoly

MOST_GENERATORS = 128
MOST_TERMS = 200_000
MOST_DEGREE = 5_000
MOST_BITS = 2_000_000
MOST_FACTORED_DEGREE = 100

# In lexicographic order the first variable leads. Generators are taken from the end, so that dividing by a
# relation eliminates the newest one.
_CONTEXT = fmpq_mpoly_ctx.get(("g", MOST_GENERATORS), "lex")
_VARIABLES = _CONTEXT.gens()


class GiveUp(Exception):
    """The expression is outside what can be put in normal form."""


class Undefined(Exception):
    """The expression has no value anywhere in the case."""


class Impossible(Exception):
    """The case holds no point."""


@dataclass
class Split(Exception):
    """The answer depends on which of `options` holds the sign of `polynomial`."""

    polynomial: Polynomial
    options: Sequence[Signs]


@dataclass
class Generator:
    """`floor` is a positive lower bound, or 0 for none. `ball` encloses a real constant."""

    polynomial: Polynomial
    signs: Signs
    symbol: bool = False
    integer: bool = False
    floor: int = 0
    ball: arb | None = None
    logarithm: Quotient | None = None


@dataclass(frozen=True)
class Quotient:
    ring: Ring
    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: Quotient | int) -> Quotient:
        other = self.ring.lift(other)
        if self.bottom == other.bottom:
            return self.ring.quotient(self.top + other.top, self.bottom)
        top = _times(self.top, other.bottom) + _times(other.top, self.bottom)
        return self.ring.quotient(top, _times(self.bottom, other.bottom))

    def __neg__(self) -> Quotient:
        return Quotient(self.ring, -self.top, self.bottom)

    def __sub__(self, other: Quotient | int) -> Quotient:
        return self + -other

    def __mul__(self, other: Quotient | int | fmpq) -> Quotient:
        other = self.ring.lift(other)
        return self.ring.quotient(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __truediv__(self, other: Quotient | int) -> Quotient:
        return self * self.ring.lift(other) ** -1

    def __pow__(self, exponent: int) -> Quotient:
        top, bottom = (self.top, self.bottom) if exponent >= 0 else (self.bottom, self.top)
        return self.ring.quotient(_raised(top, abs(exponent)), _raised(bottom, abs(exponent)))

    @property
    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    @property
    def rational(self) -> fmpq | None:
        """The value, if it is a rational number."""
        if not (self.top.is_constant() and self.bottom.is_one()):
            return None
        return fmpq(0) if self.is_zero else self.top.leading_coefficient()

    @property
    def whole(self) -> int | None:
        """The value, if it is an integer."""
        number = self.rational
        return int(number.p) if number is not None and number.q == 1 else None

    @property
    def signs(self) -> Signs:
        return signs.of_product(self.ring.signs(self.top), self.ring.signs(self.bottom) - signs.ZERO)

    @property
    def is_integer(self) -> bool:
        """Whether it is plainly an integer: whole coefficients, and integer generators."""
        whole = self.bottom.is_one() and all(number.q == 1 for number in self.top.coeffs())
        return bool(whole) and all(generator.integer for generator in self.ring.used(self.top))

    @property
    def ball(self) -> arb | None:
        top, bottom = self.ring.ball(self.top), self.ring.ball(self.bottom)
        return None if top is None or bottom is None else top / bottom

    def terms(self) -> Iterator[tuple[fmpq, Quotient]]:
        """The quotient as a sum of rational multiples of monomials over its denominator."""
        for exponents, coefficient in self.top.terms():
            yield coefficient, self.ring.quotient(_CONTEXT.term(exp_vec=exponents), self.bottom)

    def lies_in(self, wanted: Signs) -> bool | None:
        """Whether the sign is among `wanted` throughout the case, which is split if that can settle it."""
        possible = self.signs
        if possible <= wanted or not possible & wanted:
            return possible <= wanted
        for polynomial in (self.top,) if wanted in (signs.ZERO, signs.NONZERO) else (self.top, self.bottom):
            for factor, _ in factored(polynomial)[1]:
                self.ring.split(factor)
        return None


class Ring:
    """The generators, and what one case knows of them."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self.generators: list[Generator] = []
        self.relations: list[Polynomial] = []
        self.roots: list[tuple[int, int]] = []
        self.facts: list[tuple[Polynomial, Signs]] = []
        self._known_signs: dict[str, Signs] = {}

    def generator(self, possible: Signs, **known: Any) -> Quotient:
        if len(self.generators) == MOST_GENERATORS:
            raise GiveUp("the expressions hold too many different functions and powers")
        polynomial = _VARIABLES[-1 - len(self.generators)]
        self.generators.append(Generator(polynomial, possible, **known))
        return Quotient(self, polynomial, _CONTEXT.constant(1))

    def root(self, radicand: Quotient, degree: int, possible: Signs, **known: Any) -> Quotient:
        """A new quantity whose `degree`-th power is `radicand`."""
        if not radicand.bottom.is_one():  # A relation must be monic, so the generator is root * denominator.
            scale = self.lift(radicand.bottom)
            scaled = signs.of_product(possible, scale.signs - signs.ZERO)
            return self.root(radicand * scale**degree, degree, scaled) / scale
        root = self.generator(possible, **known)
        self.relations.append(_raised(root.top, degree) - radicand.top)
        self.roots.append((MOST_GENERATORS - len(self.generators), degree))
        return root

    def assume(self, facts: Sequence[tuple[Polynomial, Signs]]) -> None:
        """Restrict the symbols, which are the only generators so far, to one case."""
        facts = [*((each.polynomial, each.signs) for each in self.generators), *facts]
        for polynomial, possible in facts:
            if possible == signs.ZERO and not (relation := self.reduced(polynomial)).is_zero():
                self.relations.append(relation)
        if any(relation.is_constant() for relation in self.relations):
            raise Impossible
        for polynomial, possible in facts:
            self._learn(self.reduced(polynomial), possible)

    def _learn(self, polynomial: Polynomial, possible: Signs) -> None:
        possible &= self.signs(polynomial)
        if not possible:
            raise Impossible
        self._known_signs.clear()
        for each in self.generators:
            if polynomial == each.polynomial:
                each.signs = possible
                each.floor = max(each.floor, int(each.integer and possible == signs.POSITIVE))
                return
            if each.integer and possible == signs.POSITIVE and polynomial == each.polynomial - each.floor:
                each.floor += 1
        if not polynomial.is_constant():
            self.facts.append((polynomial, possible))

    def lift(self, value: Quotient | Polynomial | fmpq | int) -> Quotient:
        if isinstance(value, Quotient):
            return value
        return Quotient(self, _CONTEXT.constant(0) + value, _CONTEXT.constant(1))

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Quotient:
        if time.thread_time() > self.deadline:
            raise GiveUp("the time allowed for a proof ran out")
        top, bottom = self.reduced(top), self.reduced(bottom)
        if bottom.is_zero():
            raise Undefined
        if not bottom.is_constant():
            for index, degree in reversed(self.roots):
                # A root that divides the denominator is not zero, so multiplying by it is safe.
                if power := int(bottom.term_content().degrees()[index]) % degree:
                    complement = _VARIABLES[index] ** (degree - power)
                    top, bottom = self.reduced(top * complement), self.reduced(bottom * complement)
                    if bottom.is_zero():
                        raise Undefined
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        leading = bottom.leading_coefficient()
        return Quotient(self, top / leading, bottom / leading)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        for relation in reversed(self.relations):
            if len(relation) > 2 and polynomial.total_degree() > MOST_FACTORED_DEGREE:
                raise GiveUp("the expressions are too large to expand")
            polynomial %= relation
        return polynomial

    def used(self, polynomial: Polynomial) -> list[Generator]:
        degrees = reversed(polynomial.degrees())
        return [each for each, degree in zip(self.generators, degrees, strict=False) if degree > 0]

    def _monomials(self, polynomial: Polynomial) -> Iterator[tuple[fmpq, list[tuple[Generator, int]]]]:
        for exponents, coefficient in polynomial.terms():
            powers = zip(self.generators, reversed(exponents), strict=False)
            yield coefficient, [(each, int(power)) for each, power in powers if power]

    def ball(self, polynomial: Polynomial) -> arb | None:
        total = arb(0)
        for coefficient, powers in self._monomials(polynomial):
            term = arb(coefficient)
            for each, power in powers:
                if each.ball is None:
                    return None
                term *= each.ball**power
            total += term
        return total

    def split(self, polynomial: Polynomial) -> None:
        """Ask for cases by the sign of a polynomial in the symbols, unless there is nothing to learn."""
        possible = self.signs(polynomial)
        if signs.OFF_AXIS in possible:
            options = [part for part in (possible - signs.ZERO, possible & signs.ZERO) if part]
        else:
            options = [frozenset({sign}) for sign in sorted(possible)]
        if len(options) > 1 and all(each.symbol for each in self.used(polynomial)):
            raise Split(polynomial, options)

    def signs(self, polynomial: Polynomial) -> Signs:
        """A set that holds the polynomial's sign at every point of the case."""
        if polynomial.is_constant():
            return self._term_signs(polynomial)
        key = str(polynomial)
        if key not in self._known_signs:
            possible = self._whole_signs(polynomial)
            if len(possible) > 1:
                constant, factors = factored(polynomial)
                product = signs.of_number(constant > 0, constant < 0)
                for factor, power in factors:
                    product = signs.of_product(product, signs.of_power(self._whole_signs(factor), power))
                possible &= product
            self._known_signs[key] = possible
        return self._known_signs[key]

    def _whole_signs(self, polynomial: Polynomial) -> Signs:
        possible = self._term_signs(polynomial)
        if len(possible) == 1:
            return possible
        ball = self.ball(polynomial)
        if ball is not None and (ball > 0 or ball < 0):
            return signs.of_number(ball > 0, ball < 0)
        possible &= self._shifted_signs(polynomial)
        for fact, known in self.facts:
            ratio = polynomial.leading_coefficient() / fact.leading_coefficient()
            multiple = signs.of_product(signs.of_number(ratio > 0, ratio < 0), known)
            possible &= signs.of_sum([multiple, self._shifted_signs(polynomial - ratio * fact)])
        return possible

    def _shifted_signs(self, polynomial: Polynomial) -> Signs:
        """Write each bounded generator as its floor plus a remainder, which shows that 2n - 1 > 0."""
        bounded = [each for each in self.used(polynomial) if each.floor]
        if not bounded or polynomial.total_degree() * len(bounded) > 2 * MOST_FACTORED_DEGREE:
            return self._term_signs(polynomial)
        images = list(_VARIABLES)
        for position, each in enumerate(self.generators):
            images[-1 - position] += each.floor
        return self._term_signs(polynomial.compose(*images), shifted=True)

    def _term_signs(self, polynomial: Polynomial, shifted: bool = False) -> Signs:
        terms = []
        for coefficient, powers in self._monomials(polynomial):
            term = signs.of_number(coefficient > 0, coefficient < 0)
            for each, power in powers:
                # An integer may equal its floor. Any other bounded generator stays above it.
                base = signs.NONNEGATIVE if shifted and each.floor and each.integer else each.signs
                term = signs.of_product(term, signs.of_power(base, power))
            terms.append(term)
        return signs.of_sum(terms)


def factored(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """A constant and factors with their powers. A very large polynomial is left whole."""
    if len(polynomial) > 1 and (polynomial.total_degree() > MOST_FACTORED_DEGREE or len(polynomial) > 2000):
        return fmpq(1), [(polynomial, 1)]
    constant, factors = polynomial.factor()
    return constant, [(factor, int(power)) for factor, power in factors]


def _times(first: Polynomial, second: Polynomial) -> Polynomial:
    if (
        len(first) * len(second) > 5 * MOST_TERMS
        or first.total_degree() + second.total_degree() > MOST_DEGREE
    ):
        raise GiveUp("the expressions are too large to expand")
    return first * second


def _raised(base: Polynomial, exponent: int) -> Polynomial:
    if exponent > 1 and not base.is_zero():
        bits = max(int(number.height_bits()) for number in base.coeffs()) + len(base).bit_length() - 2
        degrees = [int(degree) * exponent for degree in base.degrees()]
        if bits * exponent > MOST_BITS or max(degrees) > MOST_DEGREE:
            raise GiveUp("the expressions are too large to expand")
        terms = min(math.comb(len(base) + exponent - 1, exponent), math.prod(each + 1 for each in degrees))
        if terms > MOST_TERMS or terms * bits * exponent > 100 * MOST_BITS:
            raise GiveUp("the expressions are too large to expand")
    return base**exponent
