"""Answers. Their fields are named as in the command's JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from ._errors import Undecided
from ._trace import Trace, trace_of

if TYPE_CHECKING:
    import pandas

Result = Literal["sat", "unsat", "holds", "fails", "realizable", "unrealizable", "valid", "invalid", "unknown"]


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
    time: float | None = None
    """That step in seconds, if steps have a length."""
    row: int | None = None
    """Its row in a recording."""
    by: int | None = None
    """For one that is owed: the step of its earliest deadline."""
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
    scenario: str | None = None
    """For inputs that cannot be answered: a formula that says them."""
    witness: Trace | None = None
    """For those and for a clash: the steps up to the collision."""
    play: Play | None = None
    """For what is unrealizable or avoided: how the requirements collide."""
    trigger: int | None = None
    """The requirement whose trigger is avoided."""
    length: int | None = None
    """For short traces: the most steps that one can have."""


@dataclass(frozen=True, kw_only=True)
class OpenQuestion:
    """A question that `lint` could not answer. Requirements are given by their index."""

    check: str
    requirements: tuple[int, ...] = ()
    about: str | None = None
    """The atom or the value that it is about."""
    obstacle: str | None = None
    """What kept it open, if that was not a limit on time or work."""


@dataclass(frozen=True, kw_only=True)
class Answer:
    """It is true for sat, holds, realizable and valid, and false for their opposites. Unknown raises."""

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
        return self.result in ("sat", "holds", "realizable", "valid")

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
    open: Mapping[str, int] = field(default_factory=dict, compare=False)
    """The questions that were left open, by their check."""
    open_questions: tuple[OpenQuestion, ...] = ()
    realizable: bool | None = None
    """Whether a controller exists, if there are inputs and that is known."""


@dataclass(frozen=True, kw_only=True)
class Play:
    """The environment against a controller that holds out as long as it can."""

    step: int
    """The step at which no answer is left."""
    inputs: Trace
    outputs: Trace | None
    """Up to the step before that."""


@dataclass(frozen=True, kw_only=True)
class Realizability(Answer):
    """The answer of `realizable`."""

    inputs: tuple[str, ...] = ()
    """Without any, the question is whether a run can go on for ever."""
    requirements: tuple[Requirement, ...] = ()
    """Those that no controller can keep."""
    minimal: bool | None = None
    play: Play | None = None
    scenario: str | None = None
    """Inputs that beat every controller, as a formula."""
    needs_foresight: bool = False
    """Whether the play's inputs have an answer, for a controller that knows the future."""
    assumptions: tuple[Requirement, ...] = ()
    """Those that the environment cannot keep. The result is then unknown."""
    contradictory: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Tested:
    """One `expect` with its answer. It is true if it has passed."""

    name: str
    line: int
    expected: Result
    result: Result
    passed: bool
    seconds: float
    reason: str | None = None
    witness: Trace | None = None
    """On a mismatch: the trace that shows it."""
    because: tuple[Requirement, ...] = ()
    """On a mismatch: the requirements that rule a trace out."""

    def __bool__(self) -> bool:
        return self.passed


@dataclass(frozen=True, kw_only=True)
class Standing:
    """What a monitor says of the steps so far."""

    step: int
    verdict: Literal["satisfied", "holds", "pending", "violated", "unknown"]
    time: float | None = None
    owed: tuple[Requirement, ...] = ()
    broken: tuple[Requirement, ...] | None = ()
    """It is `None` if a limit was reached before they were known."""
    reason: str | None = None
    holds_if_last: bool | None = None
    """What is known where the verdict is unknown, if anything."""


@dataclass(frozen=True)
class Case:
    """How one case of a log fares. Requirements are given by their index."""

    name: str
    events: int
    conforms: bool
    broken: tuple[int, ...]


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
    by_case: tuple[Case, ...] | None = field(default=None, repr=False)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each case: its events, whether it conforms, and whether it keeps each requirement."""
        import pandas

        if self.by_case is None:
            raise ValueError("the cases were not kept; pass `by_case=True` to `eval_log`")
        rows = [
            [case.events, case.conforms, *(each.index not in case.broken for each in self.requirements)]
            for case in self.by_case
        ]
        columns = ["events", "conforms", *(each.name or each.text for each in self.requirements)]
        return pandas.DataFrame(rows, pandas.Index([case.name for case in self.by_case], name="case"), columns)


@dataclass(frozen=True, kw_only=True)
class Verification(Answer):
    """The answer of `verify`, with where and why a certificate is invalid."""

    line: int | None = None
    cause: str | None = None
    proves: Result | None = None
    """For a game: the verdict that the certificate proves."""


_Typed = TypeVar("_Typed", bound=Answer | Requirement | Finding | OpenQuestion | Tested | Standing)


def typed(kind: type[_Typed], fields: Mapping[str, Any]) -> _Typed:
    """A JSON object as one of the classes above."""
    names = kind.__dataclass_fields__
    known = {name: _nested(value) if type(value) is list else value for name, value in fields.items() if name in names}
    if "witness" in names:
        known["witness"] = trace_of(fields)
    if "play" in known:
        inputs, outputs = (trace_of(known["play"].get(side, {})) for side in ("inputs", "outputs"))
        known["play"] = inputs and Play(step=known["play"]["step"], inputs=inputs, outputs=outputs)
    if "json" in names:
        known["json"] = fields
    return kind(**known)


def _nested(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_nested, value))
    if isinstance(value, dict) and "check" in value:
        return typed(OpenQuestion, value)
    if isinstance(value, dict):
        return typed(Finding, value) if "kind" in value else typed(Requirement, value)
    return value
