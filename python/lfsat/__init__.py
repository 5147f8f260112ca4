"""Satisfiability of LTLf, MLTL and Declare, with reasons.

>>> import lfsat
>>> answer = lfsat.check("G(request -> X grant) & F request", timeout=5)
>>> answer.result
'sat'

Every function releases the GIL while it works, and Ctrl-C stops it.
"""

from ._answers import (
    Answer,
    Case,
    Conformance,
    Evaluation,
    Explanation,
    Finding,
    LintReport,
    OpenQuestion,
    Play,
    Realizability,
    Requirement,
    Standing,
    Tested,
    Verification,
)
from ._errors import InputError, InputWarning, Undecided
from ._formula import Atom, Enum, F, Formula, G, H, Int, O, R, Real, S, Term, U, W, X, Y, Z, atoms, wX
from ._monitor import Monitor
from ._native import VERSION as __version__
from ._questions import check, convert, equiv, eval, eval_log, explain, implies, lint, realizable, test, valid, verify
from ._specification import Specification
from ._trace import Run, Trace

__all__ = [
    "Answer",
    "Atom",
    "Case",
    "Conformance",
    "Enum",
    "Evaluation",
    "Explanation",
    "F",
    "Finding",
    "Formula",
    "G",
    "H",
    "InputError",
    "InputWarning",
    "Int",
    "LintReport",
    "Monitor",
    "O",
    "OpenQuestion",
    "Play",
    "R",
    "Real",
    "Realizability",
    "Requirement",
    "Run",
    "S",
    "Specification",
    "Standing",
    "Term",
    "Tested",
    "Trace",
    "U",
    "Undecided",
    "Verification",
    "W",
    "X",
    "Y",
    "Z",
    "__version__",
    "atoms",
    "check",
    "convert",
    "equiv",
    "eval",
    "eval_log",
    "explain",
    "implies",
    "lint",
    "realizable",
    "test",
    "valid",
    "verify",
    "wX",
]
