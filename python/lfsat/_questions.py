"""A function for each command."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native
from ._answers import (
    Answer,
    Case,
    Conformance,
    Evaluation,
    Explanation,
    LintReport,
    Realizability,
    Tested,
    Verification,
    typed,
)
from ._calls import Source, Text, answer_of, input_of, keywords_of, read
from ._errors import Undecided
from ._options import GameOptions, Options, ProofOptions, SearchOptions, Unpack, takes
from ._tables import text_of
from ._trace import Trace

if TYPE_CHECKING:
    import pandas

Step = str | Iterable[str] | Mapping[str, Any]
"""One event, the atoms that are true, or the value of each atom and variable."""


@takes(ProofOptions)
def check(spec: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Is there a trace that satisfies it? The result is sat with a witness, unsat or unknown."""
    return typed(Answer, answer_of(_native.decide("check", [input_of(spec)], keywords_of(options, spec))))


@takes(ProofOptions)
def valid(spec: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Does every trace satisfy it? The result is holds, fails with a counterexample as its witness, or unknown."""
    return typed(Answer, answer_of(_native.decide("valid", [input_of(spec)], keywords_of(options, spec))))


@takes(GameOptions)
def realizable(spec: Source, **options: Unpack[GameOptions]) -> Realizability:
    """Can a controller keep the rules, whatever the inputs do? The result is realizable, unrealizable or unknown."""
    return typed(Realizability, answer_of(_native.decide("realizable", [input_of(spec)], keywords_of(options, spec))))


def _pair(first: Source, second: Source) -> list[_native.Input]:
    return [input_of(first, "<formula 1>"), input_of(second, "<formula 2>")]


def _relate(command: str, first: Source, second: Source, options: ProofOptions) -> Answer:
    return typed(Answer, answer_of(_native.decide(command, _pair(first, second), keywords_of(options, first, second))))


@takes(ProofOptions)
def implies(first: Source, second: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Does every trace of the first satisfy the second?"""
    return _relate("implies", first, second, options)


@takes(ProofOptions)
def equiv(first: Source, second: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Do the same traces satisfy both?"""
    return _relate("equiv", first, second, options)


@takes(ProofOptions)
def explain(
    spec: Source, *, all: bool = False, smallest: bool = False, fixes: bool = False, **options: Unpack[ProofOptions]
) -> Explanation:
    """A minimal set of requirements that conflict, or `all` of them, or the `smallest`. `fixes` says what to drop."""
    if all and smallest:
        raise ValueError("`all` cannot be used with `smallest`")
    wanted = (bool(all), bool(smallest), bool(fixes))
    return typed(Explanation, answer_of(_native.explain(input_of(spec), wanted, keywords_of(options, spec))))


@takes(SearchOptions)
def lint(spec: Source, **options: Unpack[SearchOptions]) -> LintReport:
    """Conflicts, rules that no controller can keep, and rules that are needless or can never apply."""
    return typed(LintReport, answer_of(_native.lint(input_of(spec), keywords_of(options, spec))))


@takes(SearchOptions)
def test(spec: Source, *, only: Sequence[str] = (), **options: Unpack[SearchOptions]) -> tuple[Tested, ...]:
    """Asks each `expect` of the specification, or `only` those with these names."""
    keywords = keywords_of(options, spec)
    replies = _native.test(read(input_of(spec), keywords), [only] if isinstance(only, str) else list(only), keywords)
    if not replies:
        raise ValueError("there is no test; write one such as `expect sat works: F done;`")
    return tuple(typed(Tested, answer_of(reply)) for reply in replies)


# pytest would collect it from any module that imports it.
test.__dict__["__test__"] = False


@takes(Options)
def eval(
    spec: Source,
    trace: Text | Trace | Iterable[Step] | pandas.DataFrame,
    *,
    timestamp_column: str | None = None,
    ignore_timestamps: bool = False,
    time_unit: str | None = None,
    hold: bool = False,
    tolerance: float | str | None = None,
    **options: Unpack[Options],
) -> Evaluation:
    """Does the trace satisfy it? A data frame has a column for each atom and variable, and a row for each step."""
    keywords = keywords_of(options, spec) | _run_keywords(
        timestamp_column, ignore_timestamps, time_unit, hold, tolerance
    )
    reply = _native.eval(input_of(spec), input_of(text_of(trace), "<trace>"), keywords)
    return typed(Evaluation, answer_of(reply))


@takes(Options)
def eval_log(
    spec: Source,
    log: Text | pandas.DataFrame,
    *,
    by_case: bool = False,
    case_column: str | None = None,
    activity_column: str | None = None,
    timestamp_column: str | None = None,
    ignore_timestamps: bool = False,
    time_unit: str | None = None,
    hold: bool = False,
    tolerance: float | str | None = None,
    **options: Unpack[Options],
) -> Conformance:
    """Judges every case of a log: XES, CSV, JSON, or a data frame with a row for each event, as pm4py gives.

    With `by_case`, the answer keeps the result of each case, in `by_case` and for `to_pandas()`.
    """
    keywords = keywords_of(options, spec) | _run_keywords(
        timestamp_column, ignore_timestamps, time_unit, hold, tolerance
    )
    keywords |= {"case_column": case_column, "activity_column": activity_column}
    reply, cases = _native.eval_log(input_of(spec), input_of(text_of(log), "<log>"), bool(by_case), keywords)
    answer = typed(Conformance, answer_of(reply))
    if not by_case or answer.result == "unknown":
        return answer
    kept = tuple(Case(name, events, conforms, tuple(broken)) for name, events, broken, conforms in cases)
    return dataclasses.replace(answer, by_case=kept)


@takes(Options)
def verify(
    spec: Source,
    certificate: Text,
    *,
    command: Literal["check", "valid", "implies", "equiv", "realizable"] | None = None,
    second: Source | None = None,
    only: Sequence[int] = (),
    max_length: int | None = None,
    **options: Unpack[Options],
) -> Verification:
    """Does the certificate prove the answer of `command`, which is check by default? The result is valid or invalid.

    `second` is the other input of implies and equiv, and `only` the indices of a conflict that `explain` gave.
    """
    if (second is not None) != (command in ("implies", "equiv")):
        raise ValueError("implies and equiv take `second`, and no other command does")
    if only and command not in (None, "check"):
        raise ValueError("`only` is for a conflict, whose command is check")
    inputs = [input_of(spec)] if second is None else _pair(spec, second)
    keywords = keywords_of(options, spec, spec if second is None else second) | {"max_length": max_length}
    reply = _native.verify(inputs, input_of(certificate, "<certificate>"), command or "check", list(only), keywords)
    return typed(Verification, answer_of(reply))


_Language = Literal["default", "nnf", "spot", "black", "aalta", "ltl", "mltl", "smtlib", "horn"]


@overload
def convert(spec: Source, to: Literal["aiger"], **options: Unpack[Options]) -> bytes: ...
@overload
def convert(
    spec: Source, to: _Language = "default", *, max_length: int | None = None, **options: Unpack[Options]
) -> str: ...
@takes(Options)
def convert(
    spec: Source, to: str = "default", *, max_length: int | None = None, **options: Unpack[Options]
) -> str | bytes:
    """The specification for another tool. smtlib needs `max_length`, and aiger gives bytes."""
    reply, converted = _native.convert(input_of(spec), to, keywords_of(options, spec) | {"max_length": max_length})
    answer = answer_of(reply)
    if answer["result"] == "unknown":
        raise Undecided(f"stopped while converting ({answer['reason']})")
    return converted if to == "aiger" else converted.decode()


def _run_keywords(
    timestamp_column: str | None,
    ignore_timestamps: bool,
    time_unit: str | None,
    hold: bool,
    tolerance: float | str | None,
) -> dict[str, object]:
    if ignore_timestamps and timestamp_column is not None:
        raise ValueError("`ignore_timestamps` cannot be used with `timestamp_column`")
    return {
        "timestamp_column": timestamp_column,
        "ignore_timestamps": ignore_timestamps,
        "time_unit": time_unit,
        "hold": hold,
        "tolerance": tolerance,
    }
