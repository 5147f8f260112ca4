"""Witnesses and counterexamples."""

from __future__ import annotations

import bisect
import html
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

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


@dataclass(frozen=True)
class Trace:
    """A sequence of steps, each the set of its true atoms. A billion steps may be only a few runs."""

    runs: tuple[Run, ...]
    atoms: tuple[str, ...]
    """Every atom of the question, true at some step or not."""

    def __len__(self) -> int:
        return self.runs[-1].start + self.runs[-1].steps

    def __iter__(self) -> Iterator[frozenset[str]]:
        return itertools.chain.from_iterable(itertools.repeat(run.atoms, run.steps) for run in self.runs)

    def __getitem__(self, step: int) -> frozenset[str]:
        return self._run_at(step).atoms

    def values(self, step: int) -> Mapping[str, Value]:
        """The variables at a step."""
        return self._run_at(step).values

    def to_pandas(self, *, runs: bool = False) -> pandas.DataFrame:
        """A column for each atom and variable, and a row for each step. With `runs`, for the first step of each run.

        A column that holds a fraction becomes one of floats.
        """
        import pandas

        if not runs and len(self) > _MOST_ROWS:
            raise ValueError(f"the trace has {len(self)} steps; `to_pandas(runs=True)` gives a row for each run")
        columns: dict[str, list[Any]] = {atom: [atom in run.atoms for run in self.runs] for atom in self.atoms}
        for name in self.runs[0].values:
            values = (run.values[name] for run in self.runs)
            columns[name] = [float(value) if isinstance(value, Fraction) else value for value in values]
        frame = pandas.DataFrame(columns, index=[run.start for run in self.runs])
        if not runs:
            frame = frame.loc[frame.index.repeat([run.steps for run in self.runs])].reset_index(drop=True)
        return frame.rename_axis("step")

    def _run_at(self, step: int) -> Run:
        step = range(len(self))[step]
        return self.runs[bisect.bisect_right(self.runs, step, key=lambda run: run.start) - 1]

    def _repr_html_(self) -> str:
        shown = self.runs[:_MOST_RUNS_SHOWN]
        held = '<td style="background:#3b82f6;color:#fff;text-align:center">&#9679;</td>'
        rows = {atom: [held if atom in run.atoms else "<td></td>" for run in shown] for atom in self.atoms}
        for name in shown[0].values:
            rows[name] = [f"<td>{html.escape(str(run.values[name]))}</td>" for run in shown]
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
    if "runs" not in fields:
        return None
    runs, start = [], 0
    for run in fields["runs"]:
        values = {name: _value(value) for name, value in run.get("values", {}).items()}
        runs.append(Run(start, run["steps"], frozenset(run["true"]), values))
        start += run["steps"]
    atoms = fields.get("atoms") or dict.fromkeys(atom for run in fields["runs"] for atom in run["true"])
    return Trace(tuple(runs), tuple(atoms))


def json_of(trace: Trace) -> dict[str, Any]:
    return {
        "runs": [
            {
                "steps": run.steps,
                "true": sorted(run.atoms),
                "values": {name: str(value) for name, value in run.values.items()},
            }
            for run in trace.runs
        ]
    }
