"""Formulas that are built with Python's operators."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

Number = int | float | Fraction | Decimal
Bounds = tuple[int, int | None] | None
"""The first and the last step that an operator looks at. A last one of `None` is the end of the trace."""


class _Text:
    """Text in the default syntax, with the type of each variable in it."""

    def __init__(self, text: str, *parts: _Text, sorts: Mapping[str, str] | None = None) -> None:
        self._text, self._sorts = text, dict(sorts or {})
        for name, sort in (each for part in parts for each in part._sorts.items()):
            if self._sorts.setdefault(name, sort) != sort:
                raise ValueError(f"{name} has two types: {self._sorts[name]} and {sort}")

    def __str__(self) -> str:
        return "".join(f"var {name}: {sort}; " for name, sort in self._sorts.items()) + self._text

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def __bool__(self) -> bool:
        raise TypeError("a formula has no truth value: write &, | and ~ for and, or and not, and (1 < x) & (x < 2)")


class Formula(_Text):
    """`~`, `&`, `|` and `>>` are not, and, or and implies. `>>` binds tightest, so bracket its sides."""

    def __invert__(self) -> Formula:
        return Formula(f"!({self._text})", self)

    def __and__(self, other: Formula | bool) -> Formula:
        return _joined(self, "&", other)

    def __or__(self, other: Formula | bool) -> Formula:
        return _joined(self, "|", other)

    def __rshift__(self, other: Formula | bool) -> Formula:
        return _joined(self, "->", other)

    __rand__, __ror__ = __and__, __or__

    def __rrshift__(self, other: bool) -> Formula:
        return _joined(other, "->", self)

    def iff(self, other: Formula | bool) -> Formula:
        """Both hold, or neither does."""
        return _joined(self, "<->", other)


def _formula(given: Formula | bool) -> Formula:
    if isinstance(given, bool):
        return Formula(str(given).lower())
    if not isinstance(given, Formula):
        raise TypeError(f"expected a formula, and not {given!r}; a comparison needs brackets, and a name needs Atom()")
    return given


def _joined(left: Formula | bool, word: str, right: Formula | bool) -> Formula:
    left, right = _formula(left), _formula(right)
    return Formula(f"({left._text}) {word} ({right._text})", left, right)


def _quoted(name: str) -> str:
    if not name or '"' in name or "\n" in name:
        raise ValueError(f"{name!r} is no name: it must be one line without a double quote")
    return f'"{name}"'


def Atom(name: str) -> Formula:
    """Something that is true or false at each step."""
    return Formula(_quoted(name))


def atoms(names: str) -> tuple[Formula, ...]:
    """An atom for each word."""
    return tuple(map(Atom, names.replace(",", " ").split()))


def _bounded(word: str, bounds: Bounds) -> str:
    if bounds is None:
        return word
    first, last = bounds
    return f"{word}[{first:d}..{'' if last is None else format(last, 'd')}]"


class _Unary:
    def __init__(self, word: str, meaning: str) -> None:
        self._word, self.__doc__ = word, meaning

    def __call__(self, operand: Formula | bool, bounds: Bounds = None) -> Formula:
        operand = _formula(operand)
        return Formula(f"{_bounded(self._word, bounds)}({operand._text})", operand)


class _Binary:
    def __init__(self, word: str, meaning: str) -> None:
        self._word, self.__doc__ = word, meaning

    def __call__(self, left: Formula | bool, right: Formula | bool, bounds: Bounds = None) -> Formula:
        return _joined(left, _bounded(self._word, bounds), right)


X = _Unary("X", "There is a next step, and it holds there.")
wX = _Unary("wX", "It holds at the next step, if there is one.")
F = _Unary("F", "It holds now or later.")
G = _Unary("G", "It holds from now on.")
Y = _Unary("Y", "There is a step before, and it held there.")
Z = _Unary("Z", "It held at the step before, if there is one.")
O = _Unary("O", "It holds now or held earlier.")  # noqa: E741
H = _Unary("H", "It has always held.")
U = _Binary("U", "The left holds until the right does, which must come.")
W = _Binary("W", "The left holds until the right does, if ever.")
R = _Binary("R", "The right holds up to and at the step at which the left does, if ever.")
S = _Binary("S", "The left has held since the right did.")


def _operator(word: str, is_reflected: bool = False) -> Callable[[Term, Term | Number], Term]:
    def apply(self: Term, other: Term | Number) -> Term:
        left, right = (_term(other), self) if is_reflected else (self, _term(other))
        return Term(f"({left._text} {word} {right._text})", left, right)

    return apply


def _relation(word: str) -> Callable[[Term, Term | Number | str], Formula]:
    def compare(self: Term, other: Term | Number | str) -> Formula:
        right = Term(_quoted(other)) if isinstance(other, str) else _term(other)
        return Formula(f"{self._text} {word} {right._text}", self, right)

    return compare


class Term(_Text):
    """A number, or a value of an enumeration. Comparing it gives a formula."""

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __sub__, __rsub__ = _operator("-"), _operator("-", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __lt__, __le__, __gt__, __ge__ = _relation("<"), _relation("<="), _relation(">"), _relation(">=")
    __eq__, __ne__ = _relation("="), _relation("!=")  # type: ignore[assignment]

    def __neg__(self) -> Term:
        return 0 - self

    def __abs__(self) -> Term:
        return self._under("abs")

    def next(self, *, weak: bool = False) -> Term:
        """Its value at the next step. Where there is none, a comparison is false, or with `weak` true."""
        return self._under("wnext" if weak else "next")

    def prev(self, *, weak: bool = False) -> Term:
        """Likewise, at the step before."""
        return self._under("wprev" if weak else "prev")

    def is_in(self, values: Iterable[Number | str]) -> Formula:
        """It equals one of these."""
        return functools.reduce(operator.or_, (_relation("=")(self, value) for value in values), _formula(False))

    def _under(self, function: str) -> Term:
        return Term(f"{function}({self._text})", self)


def _term(given: Term | Number) -> Term:
    if isinstance(given, Term):
        return given
    if isinstance(given, bool | str | _Text):
        raise TypeError(f"expected a number or a term, and not {given!r}")
    # A float means the decimal that Python prints for it.
    return Term(f"({Fraction(str(given))})")


def _variable(name: str, sort: str) -> Term:
    return Term(_quoted(name), sorts={_quoted(name): sort})


def Real(name: str) -> Term:
    """A variable that is a real number."""
    return _variable(name, "real")


def Int(name: str, bounds: tuple[int, int] | None = None) -> Term:
    """A variable that is a whole number, between these bounds if there are any."""
    return _variable(name, "int" if bounds is None else "{:d}..{:d}".format(*bounds))


def Enum(name: str, values: Iterable[str]) -> Term:
    """A variable that has one of these names as its value."""
    if isinstance(values, str):
        values = values.replace(",", " ").split()
    return _variable(name, "{" + ", ".join(map(_quoted, values)) + "}")
