"""Judges a run while it goes on."""

from __future__ import annotations

import copy
import json
from collections.abc import Mapping

from . import _native
from ._answers import Standing, typed
from ._calls import Source, keywords_of
from ._errors import InputError, Undecided
from ._options import Options, Unpack, takes
from ._questions import Step
from ._specification import Specification
from ._tables import plain

_ACTIVITY_KEYS = ("activity", "concept:name")


class Monitor:
    """Says after each step whether the requirements can still be met. `timeout` is for each step."""

    @takes(Options)
    def __init__(
        self, spec: Source, *, hold: bool = False, tolerance: float | str | None = None, **options: Unpack[Options]
    ) -> None:
        read = Specification(spec, **options)
        native = _native.Monitor.start(
            read._input, keywords_of({**options, "scenarios": ()}) | {"tolerance": tolerance}
        )
        if native is None:
            raise Undecided("a limit was reached before the first step")
        self._native = native
        self._holds = hold
        self._held: dict[str, object] = {}
        self._activity_keys = [key for key in _ACTIVITY_KEYS if key not in read.atoms + read.variables]

    def step(self, step: Step) -> Standing:
        """Takes an event, the atoms that are true, or a dict of values. A bad step raises, and changes nothing."""
        if isinstance(step, Mapping):
            given = [(name, plain(value)) for name, value in step.items() if value is not None]
            given = list({**self._held, **dict(given)}.items())
        else:
            given = [(name, True) for name in ([step] if isinstance(step, str) else step)]
        cells = [
            (str(value), "true") if name in self._activity_keys else (name, _written(value)) for name, value in given
        ]
        try:
            self._native, answer = self._native.step(cells)
        except ValueError as error:
            raise InputError("<step>", str(error)) from None
        if self._holds and isinstance(step, Mapping):
            self._held = {name: value for name, value in given if name not in self._activity_keys}
        return typed(Standing, json.loads(answer))

    def allowed(self) -> list[str] | dict[str, list[bool | str]]:
        """What can come next without a violation: the activities, or the values of each atom and enumeration."""
        answer = self._native.allowed()
        if answer is None:
            raise Undecided("a limit was reached before it was known what is allowed")
        choices: list[str] | dict[str, list[bool | str]] = json.loads(answer)
        return choices

    def copy(self) -> Monitor:
        """A monitor that goes on from here on its own."""
        return copy.copy(self)

    def __deepcopy__(self, memo: object) -> Monitor:
        return self.copy()


def _written(value: object) -> str:
    if isinstance(value, list | tuple):
        return json.dumps([plain(element) for element in value], default=str)
    return str(value).lower() if isinstance(value, bool) else str(value)
