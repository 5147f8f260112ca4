"""Answers. Their fields are named as in the command's JSON."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from ._errors import Undecided
from ._trace import Trace, trace_of

Result = Literal["sat", "unsat", "holds", "fails", "valid", "invalid", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A requirement as it was written, with what the answer says of it."""

    index: int
    line: int
    text: str
    name: str | None = None
    description: str | None = None
    file: str | None = None
    needed: str | None = None
    """In a conflict: the text less the parts that do not matter."""
    step: int | None = None
    """Where the trace, or the example, breaks it."""
    cases: int | None = None
    """How many cases of the log break it."""
    example: str | None = None
    """The first of those cases."""


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A finding or a caution of `lint`. Requirements are given by their index."""

    kind: str
    requirements: tuple[int, ...] = ()
    because: tuple[int, ...] = ()
    atom: str | None = None
    atoms: tuple[str, ...] = ()
    variable: str | None = None
    value: str | None = None
    offset: int | None = None
    hint: str | None = None
    witness: Trace | None = None
    """For a clash: the steps up to the collision."""


@dataclass(frozen=True, kw_only=True)
class Answer:
    """It is true for sat, holds and valid, and false for their opposites. Unknown is neither, and raises."""

    result: Result
    seconds: float
    decided_by: str | None = None
    reason: str | None = None
    """Why the result is unknown, or the detail incomplete."""
    obstacle: str | None = None
    witness: Trace | None = None
    """The trace behind sat or fails."""
    shortest: bool | None = None
    certified: bool | None = None
    certificate: str | None = None
    """The file that the proof was written to."""
    uncertified: str | None = None
    """Why there is no proof."""
    min_length: int | None = None
    max_length: int | None = None
    per_step: str | None = None
    conditions_ignored: bool = False
    relations_ignored: bool = False
    json: Mapping[str, Any] = field(repr=False, compare=False)
    """The whole answer, as `--format json --runs` gives it."""

    def __bool__(self) -> bool:
        if self.result == "unknown":
            raise Undecided(f"the answer is unknown ({self.reason}); look at `result`")
        return self.result in ("sat", "holds", "valid")

    def _repr_html_(self) -> str | None:
        if self.witness is None or type(self) is not Answer:
            return None
        return f"<p><b>{self.result.upper()}</b></p>{self.witness._repr_html_()}"


@dataclass(frozen=True, kw_only=True)
class Explanation(Answer):
    """The answer of `explain`."""

    cores: tuple[tuple[Requirement, ...], ...] = ()
    fixes: tuple[tuple[Requirement, ...], ...] = ()
    minimal: bool | None = None
    smallest: bool | None = None
    complete: bool | None = None


@dataclass(frozen=True, kw_only=True)
class LintReport(Answer):
    """The answer of `lint`. Its truth is that of `check`, whatever it finds."""

    findings: tuple[Finding, ...] = ()
    cautions: tuple[Finding, ...] = ()
    undecided: int = 0
    cautions_undecided: int = 0


@dataclass(frozen=True, kw_only=True)
class Evaluation(Answer):
    """The answer of `eval`."""

    broken: tuple[Requirement, ...] = ()
    bad_step: int | None = None
    too_short: bool = False
    missing: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Conformance(Answer):
    """The answer of `eval_log`. The counts are `None` if it is unknown."""

    cases: int | None = None
    conforming: int | None = None
    events: int | None = None
    requirements: tuple[Requirement, ...] = ()
    missing: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Verification(Answer):
    """The answer of `verify`, with where and why a certificate is invalid."""

    line: int | None = None
    cause: str | None = None


_Typed = TypeVar("_Typed", bound=Answer | Requirement | Finding)


def typed(kind: type[_Typed], fields: Mapping[str, Any]) -> _Typed:
    """A JSON object as one of the classes above."""
    known = {**fields, "witness": trace_of(fields), "json": fields}
    names = (each.name for each in dataclasses.fields(kind))
    return kind(**{name: known[name] if name == "json" else _nested(known[name]) for name in names if name in known})


def _nested(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_nested, value))
    if isinstance(value, dict):
        return typed(Finding, value) if "kind" in value else typed(Requirement, value)
    return value
