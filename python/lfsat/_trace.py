"""Witnesses and counterexamples."""

from __future__ import annotations

import bisect
import html
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    import pandas

Value = int | Fraction | str
"""An exact number, or a name from an enumeration."""

_MOST_ROWS = 10_000_000
_MOST_RUNS_SHOWN = 200
_NUMBER = re.compile(r"-?[0-9]+(/[0-9]+)?")


@dataclass(frozen=True)
class Run:
    """Equal steps in a row."""

    start: int
    steps: int
    atoms: frozenset[str]
    values: Mapping[str, Value]
    slopes: Mapping[str, int | Fraction] = field(default_factory=dict)
    """What a variable gains at each step. Only a trace whose ramps are too long to list has any."""

    def _values_at(self, step: int) -> Mapping[str, Value]:
        gained = {
            name: Fraction(self.values[name]) + slope * (step - self.start) for name, slope in self.slopes.items()
        }
        return {**self.values, **{name: _value(str(value)) for name, value in gained.items()}}


@dataclass(frozen=True, eq=False)
class Trace:
    """A sequence of steps, each the set of its true atoms. A billion steps may be only a few runs."""

    runs: tuple[Run, ...]
    atoms: tuple[str, ...]
    """Every atom of the question, true at some step or not."""

    def __len__(self) -> int:
        return self.runs[-1].start + self.runs[-1].steps if self.runs else 0

    def __iter__(self) -> Iterator[frozenset[str]]:
        return itertools.chain.from_iterable(itertools.repeat(run.atoms, run.steps) for run in self.runs)

    @overload
    def __getitem__(self, step: int) -> frozenset[str]: ...
    @overload
    def __getitem__(self, step: slice) -> Trace: ...
    def __getitem__(self, step: int | slice) -> frozenset[str] | Trace:
        return self._part(range(len(self))[step]) if isinstance(step, slice) else self._run_at(step).atoms

    def __eq__(self, other: object) -> bool:
        """It equals a trace with the same steps, and a list of its sets of atoms."""
        if isinstance(other, list | tuple):
            return len(self) == len(other) and all(
                not isinstance(theirs, str) and ours == set(theirs) for ours, theirs in zip(self, other, strict=True)
            )
        if not isinstance(other, Trace):
            return NotImplemented
        # Both are straight between these steps.
        ends = {step for run in self.runs + other.runs for step in (run.start, run.start + run.steps - 1)}
        return len(self) == len(other) and all(
            (self[step], self.values(step)) == (other[step], other.values(step)) for step in ends
        )

    def __hash__(self) -> int:
        return len(self)

    def values(self, step: int) -> Mapping[str, Value]:
        """The variables at a step."""
        return self._run_at(step)._values_at(range(len(self))[step])

    def _part(self, steps: range) -> Trace:
        runs, taken = [], 0
        while taken < len(steps):
            first = steps[taken]
            run = self._run_at(first)
            count = len(range(first, run.start + run.steps if steps.step > 0 else run.start - 1, steps.step))
            slopes = {name: slope * steps.step for name, slope in run.slopes.items()}
            runs.append(Run(taken, min(count, len(steps) - taken), run.atoms, run._values_at(first), slopes))
            taken += runs[-1].steps
        return Trace(tuple(runs), self.atoms)

    def to_pandas(self, *, runs: bool = False) -> pandas.DataFrame:
        """A column for each atom and variable, and a row for each step. With `runs`, for the first step of each run.

        A column that holds a fraction becomes one of floats.
        """
        import pandas

        if not runs and len(self) > _MOST_ROWS:
            raise ValueError(f"the trace has {len(self)} steps; `to_pandas(runs=True)` gives a row for each run")
        columns: dict[str, list[Any]] = {atom: [atom in run.atoms for run in self.runs] for atom in self.atoms}
        for name in self.runs[0].values if self.runs else ():
            values = (run.values[name] for run in self.runs)
            columns[name] = [float(value) if isinstance(value, Fraction) else value for value in values]
        frame = pandas.DataFrame(columns, index=[run.start for run in self.runs])
        if not runs:
            frame = frame.loc[frame.index.repeat([run.steps for run in self.runs])].reset_index(drop=True)
        for name in {name for run in self.runs for name in run.slopes}:
            ramps = (run._values_at(run.start + step)[name] for run in self.runs for step in range(run.steps))
            frame[name] = [float(value) if isinstance(value, Fraction) else value for value in ramps]
        return frame.rename_axis("step")

    def _run_at(self, step: int) -> Run:
        step = range(len(self))[step]
        return self.runs[bisect.bisect_right(self.runs, step, key=lambda run: run.start) - 1]

    def _repr_html_(self) -> str:
        shown = self.runs[:_MOST_RUNS_SHOWN]
        held = '<td style="background:#3b82f6;color:#fff;text-align:center">&#9679;</td>'
        rows = {atom: [held if atom in run.atoms else "<td></td>" for run in shown] for atom in self.atoms}
        for name in shown[0].values if shown else ():
            cells = (
                f"{run.values[name]}" + (f", by {run.slopes[name]}" if name in run.slopes else "") for run in shown
            )
            rows[name] = [f"<td>{html.escape(cell)}</td>" for cell in cells]
        labels = (
            str(run.start) if run.steps == 1 else f"{run.start}&ndash;{run.start + run.steps - 1}" for run in shown
        )
        head = "".join(f"<th>{label}</th>" for label in labels)
        body = "".join(f"<tr><th>{html.escape(name)}</th>{''.join(cells)}</tr>" for name, cells in rows.items())
        rest = f"<p>The first {len(shown)} of {len(self.runs)} runs.</p>" if len(shown) < len(self.runs) else ""
        return f'<div style="overflow-x:auto"><table><tr><th>step</th>{head}</tr>{body}</table>{rest}</div>'


def _value(written: int | str) -> Value:
    if isinstance(written, int) or not _NUMBER.fullmatch(written):
        return written
    number = Fraction(written)
    return number.numerator if number.denominator == 1 else number


def trace_of(fields: Mapping[str, Any]) -> Trace | None:
    """The trace in a JSON object, if it has one."""
    entries = fields.get("runs") or fields.get("segments")
    if entries is None:
        return None
    runs, start = [], 0
    for run in entries:
        values = {name: _value(value) for name, value in run["values"].items()} if "values" in run else {}
        slopes = {name: Fraction(slope) for name, slope in run["slopes"].items()} if "slopes" in run else {}
        runs.append(Run(start, run["steps"], frozenset(run["true"]), values, slopes))
        start += run["steps"]
    atoms = fields.get("atoms") or dict.fromkeys(atom for run in entries for atom in run["true"])
    return Trace(tuple(runs), tuple(atoms))


def json_of(trace: Trace) -> dict[str, Any]:
    return {
        "segments" if any(run.slopes for run in trace.runs) else "runs": [
            {
                "steps": run.steps,
                "true": sorted(run.atoms),
                "values": {name: str(value) for name, value in run.values.items()},
            }
            | ({"slopes": {name: str(slope) for name, slope in run.slopes.items()}} if run.slopes else {})
            for run in trace.runs
        ]
    }
