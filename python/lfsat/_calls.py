"""From Python's arguments to a command line, and from its JSON to an answer or an exception."""

from __future__ import annotations

import json
import os
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, TypedDict

from . import _native
from ._errors import InputError, InputWarning

Source = str | os.PathLike[str]
"""Text, or a path. A `str` is a path if it is one line that ends in a known extension, such as `.ltlf`."""

_EXTENSIONS = "|".join([*_native.EXTENSIONS, "json", "jsonl", "csv", "tsv", "xes", "txt", "smv", "cert"])
_FILE_NAME = re.compile(rf"[^\n]*\.({_EXTENSIONS})(\.gz)?", re.IGNORECASE)


class Options(TypedDict, total=False):
    """What every function takes. Each is the command's flag of that name."""

    timeout: float | None
    memory_limit: float | None
    max_size: int | None
    jobs: int | None
    syntax: str | None
    per_step: Literal["any", "at-most-one", "exactly-one"] | None
    min_length: int | None
    sort: Literal["int", "real"] | None
    component: str | None
    ignore_conditions: bool
    ignore_relations: bool
    scenarios: Sequence[Source]
    """Requirements to add, as `--and` and `--with` do."""


class SearchOptions(Options, total=False):
    """What the functions that search take."""

    max_length: int | None
    shortest: bool
    engine: str | None
    shortcuts: str | None


class ProofOptions(SearchOptions, total=False):
    """What the functions that can prove their answer take."""

    certify: bool
    certificate: Source | None


def path_of(source: Source) -> str | None:
    """The file that it names, spelt so that it is taken for no flag."""
    if isinstance(source, str) and not _FILE_NAME.fullmatch(source):
        if os.path.isfile(source):
            message = "this is read as text, though a file has that name"
            warnings.warn(InputWarning(source, message, hint="pass a `pathlib.Path` to read the file"), stacklevel=2)
        return None
    path = os.fspath(source)
    if os.path.isdir(path):
        raise InputError(path, "this is a directory, and the function takes a single file")
    return os.path.join(os.curdir, path) if path.startswith("-") else path


@contextmanager
def as_file(source: Source, name: str) -> Iterator[str]:
    """Its path, or that of a temporary file with its text."""
    if (path := path_of(source)) is not None:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="lfsat-") as folder:
        file = Path(folder, name)
        file.write_bytes(str(source).encode())
        yield str(file)


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name == "scenarios":
            for scenario in [value] if isinstance(value, str | os.PathLike) else value:
                yield f"--and={scenario}" if (path := path_of(scenario)) is None else f"--with={path}"
        elif value is True:
            yield flag
        elif value is not None and value is not False:
            yield f"{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}"


def ask(
    command: str,
    inputs: Sequence[Source],
    options: Mapping[str, Any],
    allowed: Any,
    own: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Runs a command with the caller's `options`, which the class `allowed` lists, and with the function's `own`."""
    if unknown := options.keys() - allowed.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    sources = [path_of(source) or f"--formula={source}" for source in inputs]
    arguments = ["lfsat", command, "--format=json", "--runs", *_flags({**options, **(own or {})}), *sources]
    text, notes = _native.ask(arguments)
    for note in notes:
        warnings.warn(InputWarning(*note), stacklevel=3)
    answers: list[dict[str, Any]] = [json.loads(line) for line in text.split("\n") if line]
    answer = answers[0]
    if len(answers) > 1:
        names = ", ".join(each["component"] for each in answers)
        raise InputError(answer["input"], f"there are several components: {names}", hint="choose one with `component=`")
    if answer["result"] == "error":
        file = answer.get("file", answer["input"])
        raise InputError(file, answer["error"], answer.get("line"), answer.get("column"), answer.get("hint"))
    return answer
