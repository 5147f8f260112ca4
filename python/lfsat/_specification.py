"""A specification that is read once and asked many questions."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

from . import _native, _questions
from ._answers import Requirement, typed
from ._calls import Parsed, Source, input_of, keywords_of, read
from ._options import Options, Reading, Unpack, takes


class Specification(Parsed):
    """Each function of the module is a method of it, and takes it in place of text."""

    atoms: tuple[str, ...]
    variables: tuple[str, ...]
    requirements: tuple[Requirement, ...]

    @takes(Options)
    def __init__(self, source: Source, **options: Unpack[Options]) -> None:
        """Reads a formula, a path or a text, which it tells apart as the functions do."""
        self._read(input_of(source), keywords_of(options, source))

    @classmethod
    @takes(Options)
    def from_file(cls, path: str | os.PathLike[str], **options: Unpack[Options]) -> Specification:
        """Reads this file, whatever it is called."""
        return cls.__new__(cls)._read(_native.Input.file(os.fspath(path)), keywords_of(options))

    @classmethod
    @takes(Options)
    def from_text(cls, text: str, **options: Unpack[Options]) -> Specification:
        """Reads this text, even if it looks like the name of a file."""
        return cls.__new__(cls)._read(_native.Input.text("<text>", text.encode()), keywords_of(options))

    def _read(self, given: _native.Input, keywords: Mapping[str, Any]) -> Specification:
        self._input = read(given, keywords)
        self._reading = {name: value for name, value in keywords.items() if name in Reading.__annotations__}
        outline = json.loads(self._input.outline())
        self.atoms, self.variables = tuple(outline["atoms"]), tuple(outline["variables"])
        self.requirements = tuple(typed(Requirement, each) for each in outline["requirements"])
        return self

    def __repr__(self) -> str:
        return f"<Specification of {len(self.requirements)} requirements>"

    check = _questions.check
    valid = _questions.valid
    implies = _questions.implies
    equiv = _questions.equiv
    realizable = _questions.realizable
    explain = _questions.explain
    lint = _questions.lint
    test = _questions.test
    eval = _questions.eval
    eval_log = _questions.eval_log
    verify = _questions.verify
    convert = _questions.convert
