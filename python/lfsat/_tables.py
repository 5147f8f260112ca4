"""From the objects that hold a trace or a log to the text that lfsat reads."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from os import PathLike
from typing import Any

from ._calls import Text
from ._trace import Trace, json_of

_SHAPES = "a path, text, a Trace, a list of steps, a dict of columns, or a table from pandas, polars or numpy"


def text_of(steps: Any) -> Text:
    """Raises TypeError for a shape that could be read in more than one way."""
    if isinstance(steps, str | PathLike):
        return steps
    if isinstance(steps, Trace):
        return json.dumps(json_of(steps))
    library = type(steps).__module__.partition(".")[0]
    if hasattr(steps, "to_csv") and hasattr(steps, "columns"):
        # The index keeps a row of empty cells from being an empty row.
        return str(steps.reset_index(drop=True).to_csv())
    if hasattr(steps, "write_csv"):
        return _table({name: steps[name].to_list() for name in steps.columns})
    if library in ("pandas", "polars") and type(steps).__name__ == "Series":
        values = steps.to_list()
        if all(isinstance(value, str) for value in values):
            return _listed(values)
        if steps.name:
            return _table({steps.name: values})
    elif library == "numpy" and steps.ndim == 1:
        if steps.dtype.names:
            return _table({name: steps[name].tolist() for name in steps.dtype.names})
        if steps.dtype.kind in "UO":
            return _listed(steps.tolist())
    elif library == "pm4py" and type(steps).__name__ == "EventLog":
        return _table(_columns_of_log(steps))
    elif library == "pm4py" and type(steps).__name__ == "Trace":
        return _listed([event["concept:name"] for event in steps])
    elif isinstance(steps, Mapping):
        return _table(steps)
    elif isinstance(steps, Sequence | Iterator) and not isinstance(steps, bytes | bytearray):
        return _listed(steps)
    raise TypeError(f"cannot tell the steps and their names in this {type(steps).__name__}; pass {_SHAPES}")


def _listed(steps: Iterable[Any]) -> str:
    def written(step: Any) -> Any:
        if isinstance(step, Mapping):
            return {name: plain(value) for name, value in step.items()}
        if isinstance(step, str):
            return [step]
        if isinstance(step, Sequence | Set | Iterator):
            return list(step)
        raise TypeError(f"a step is a name, a collection of names or a dict, and not a {type(step).__name__}")

    return json.dumps([written(step) for step in steps], default=str)


def plain(value: Any) -> Any:
    """numpy's scalars and arrays as Python's."""
    return value.tolist() if type(value).__module__ == "numpy" else value


def _table(columns: Mapping[Any, Any]) -> str:
    for name, column in columns.items():
        if isinstance(column, str | bytes | Mapping | Set) or not hasattr(column, "__len__"):
            raise TypeError(f"a dict is read as columns, and {name!r} is no list; for a single step pass [{{…}}]")
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1:
        raise ValueError("the columns differ in length" if lengths else "the table has no column")
    text = io.StringIO()
    writer = csv.writer(text)
    # A column that numbers the rows keeps a row of empty cells from being an empty row.
    writer.writerow(["", *columns])
    writer.writerows([step, *map(plain, row)] for step, row in enumerate(zip(*columns.values(), strict=True)))
    return text.getvalue()


def _columns_of_log(log: Any) -> dict[str, list[Any]]:
    rows = [
        {"case:concept:name": number, **{f"case:{key}": value for key, value in case.attributes.items()}, **event}
        for number, case in enumerate(log)
        for event in case
    ]
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}
