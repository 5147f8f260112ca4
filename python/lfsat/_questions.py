"""A function for each command."""

from __future__ import annotations


import sys
from collections.abc import Iterable, Mapping, Sequence

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ._answers import Answer, Conformance, Evaluation, Explanation, LintReport, Verification, typed
from ._calls import Options, ProofOptions, SearchOptions, Source, as_file, ask
from ._tables import text_of
from ._trace import Trace

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

if TYPE_CHECKING:
    import pandas

Step = str | Iterable[str] | Mapping[str, Any]
"""One event, the atoms that are true, or the value of each atom and variable."""


def check(spec: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Is there a trace that satisfies it? The result is sat with a witness, unsat or unknown."""
    return typed(Answer, ask("check", [spec], options, ProofOptions))


def valid(spec: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Does every trace satisfy it? The result is holds, fails with a counterexample as its witness, or unknown."""
    return typed(Answer, ask("valid", [spec], options, ProofOptions))


def implies(first: Source, second: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Does every trace of the first satisfy the second?"""
    return typed(Answer, ask("implies", [first, second], options, ProofOptions))


def equiv(first: Source, second: Source, **options: Unpack[ProofOptions]) -> Answer:
    """Do the same traces satisfy both?"""
    return typed(Answer, ask("equiv", [first, second], options, ProofOptions))


def explain(
    spec: Source, *, all: bool = False, smallest: bool = False, fixes: bool = False, **options: Unpack[ProofOptions]
) -> Explanation:
    """A minimal set of requirements that conflict, or `all` of them, or the `smallest`. `fixes` says what to drop."""
    own = {"all": all, "smallest": smallest, "fixes": fixes}
    return typed(Explanation, ask("explain", [spec], options, ProofOptions, own))


def lint(spec: Source, **options: Unpack[SearchOptions]) -> LintReport:
    """Conflicts, needless requirements, and rules that clash or can never apply."""
    return typed(LintReport, ask("lint", [spec], options, SearchOptions))


def eval(
    spec: Source, trace: Source | Trace | Iterable[Step] | pandas.DataFrame, **options: Unpack[Options]
) -> Evaluation:
    """Does the trace satisfy it? A data frame has a column for each atom and variable, and a row for each step."""
    with as_file(text_of(trace), "trace") as file:
        return typed(Evaluation, ask("eval", [spec], options, Options, {"trace": file}))


def eval_log(
    spec: Source,
    log: Source | pandas.DataFrame,
    *,
    case_column: str | None = None,
    activity_column: str | None = None,
    timestamp_column: str | None = None,
    ignore_timestamps: bool = False,
    time_unit: str | None = None,
    **options: Unpack[Options],
) -> Conformance:
    """Judges every case of a log: XES, CSV, or a data frame with a row for each event, as pm4py gives."""
    with as_file(text_of(log), "log") as file:
        own = {
            "log": file,
            "case_column": case_column,
            "activity_column": activity_column,
            "timestamp_column": timestamp_column,
            "ignore_timestamps": ignore_timestamps,
            "time_unit": time_unit,
        }
        return typed(Conformance, ask("eval", [spec], options, Options, own))


def verify(
    spec: Source,
    certificate: Source,
    *,
    command: Literal["check", "valid", "implies", "equiv"] | None = None,
    second: Source | None = None,
    only: Sequence[int] = (),
    max_length: int | None = None,
    **options: Unpack[Options],
) -> Verification:
    """Does the certificate prove the answer of `command`, which is check by default? The result is valid or invalid.

    `second` is the other input of implies and equiv, and `only` the indices of a conflict that `explain` gave.
    """
    own = {"as": command, "only": ",".join(map(str, only)) or None, "max_length": max_length}
    with as_file(certificate, "certificate") as file:
        inputs = [spec, Path(file)] if second is None else [spec, second, Path(file)]
        return typed(Verification, ask("verify", inputs, options, Options, own))



