"""From Python's arguments to the library's, and from its reply to an answer or an exception."""

from __future__ import annotations

import inspect
import json
import os
import re
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import InputError, InputWarning, Undecided
from ._formula import Formula
from ._options import Reading

if TYPE_CHECKING:
    from ._native import _Reply


class Parsed:
    """An input that has been read, with the options that it was read by."""

    _input: _native.Input
    _reading: Mapping[str, Any]


Text = str | os.PathLike[str]
"""Text, or a path. A `str` is a path if it is one line that ends in a known extension, such as `.ltlf`."""

Source = Text | Formula | Parsed

_EXTENSIONS = "|".join([*_native.EXTENSIONS, "json", "jsonl", "csv", "tsv", "xes", "txt", "smv", "cert"])
_FILE_NAME = re.compile(rf"[^\n]*\.({_EXTENSIONS})(\.gz)?", re.IGNORECASE)
_READING = frozenset(Reading.__annotations__)


def _warn(warning: InputWarning) -> None:
    """Blames the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def path_of(source: Text) -> str | None:
    """The file that it names."""
    if isinstance(source, str) and not _FILE_NAME.fullmatch(source):
        if "\0" not in source and os.access(source, os.F_OK) and os.path.isfile(source):
            message = "this is read as text, though a file has that name"
            _warn(InputWarning(source, message, hint="pass a `pathlib.Path` to read the file"))
        return None
    path = os.fspath(source)
    if os.path.isdir(path):
        raise InputError(path, "this is a directory, and the function takes a single file")
    return path


def input_of(source: Source, name: str = "<formula>") -> _native.Input:
    if isinstance(source, Parsed):
        return source._input
    if isinstance(source, Formula):
        # The extension keeps it from being taken for another syntax.
        return _native.Input.text("<formula>.ltlf", str(source).encode())
    path = path_of(source)
    return _native.Input.text(name, str(source).encode()) if path is None else _native.Input.file(path)


def keywords_of(options: Mapping[str, Any], *sources: Source) -> dict[str, Any]:
    keywords = dict(options)
    if options.get("syntax") not in (None, "default") and any(isinstance(source, Formula) for source in sources):
        raise TypeError("a formula that is built with operators has no other `syntax`")
    if sources and all(isinstance(source, Parsed) for source in sources):
        if late := [name for name in _READING.intersection(options) if options[name]]:
            raise TypeError(f"the specification has been read already; give {min(late)!r} when it is read")
        keywords.update(sources[0]._reading if isinstance(sources[0], Parsed) else {})
    scenarios = keywords.pop("scenarios", ())
    for scenario in [scenarios] if isinstance(scenarios, (str, Formula, os.PathLike)) else scenarios or ():
        path = None if isinstance(scenario, Formula) else path_of(scenario)
        keywords.setdefault("and" if path is None else "with", []).append(path or str(scenario))
    return keywords


def answer_of(reply: _Reply) -> dict[str, Any]:
    """Issues its warnings, and raises its error."""
    text, notes = reply
    for note in notes:
        _warn(InputWarning(*note))
    answer: dict[str, Any] = json.loads(text.decode())
    if answer["result"] == "error":
        file = answer.get("file", answer["input"])
        first, *others = (
            InputError(file, error["error"], error.get("line"), error.get("column"), error.get("hint"))
            for error in [answer, *answer.get("more_errors", ())]
        )
        first.more_errors = others
        raise first
    return answer


def read(given: _native.Input, keywords: Mapping[str, Any]) -> _native.Input:
    reply, parsed = _native.read(given, keywords)
    answer = answer_of(reply)
    if parsed is None:
        raise Undecided(f"stopped while reading ({answer['reason']})")
    return parsed
