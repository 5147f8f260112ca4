"""Satisfiability of LTLf, MLTL and Declare, with reasons.

>>> import lfsat
>>> answer = lfsat.check("G(request -> X grant) & F request", timeout=5)
>>> answer.result
'sat'

Every function releases the GIL while it works, and Ctrl-C stops it.
"""

from ._answers import Answer, Conformance, Evaluation, Explanation, Finding, LintReport, Requirement, Verification
from ._errors import InputError, InputWarning, Undecided
from ._native import VERSION as __version__
from ._questions import check, equiv, eval, eval_log, explain, implies, lint, valid, verify
from ._trace import Run, Trace

__all__ = [
    "Answer",
    "Conformance",
    "Evaluation",
    "Explanation",
    "Finding",
    "InputError",
    "InputWarning",
    "LintReport",
    "Requirement",
    "Run",
    "Trace",
    "Undecided",
    "Verification",
    "__version__",
    "check",
    "equiv",
    "eval",
    "eval_log",
    "explain",
    "implies",
    "lint",
    "valid",
    "verify",
]
