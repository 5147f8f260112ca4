"""What may be wrong with an input."""

from __future__ import annotations

from collections.abc import Sequence


class _Located(Exception):
    def __init__(
        self,
        file: str,
        message: str,
        line: int | None = None,
        column: int | None = None,
        hint: str | None = None,
    ) -> None:
        super().__init__(file, message, line, column, hint)
        self.file = file
        self.message = message
        self.line = line
        self.column = column
        self.hint = hint

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}:{self.column}"
        return f"{place}: {self.message}" + (f"\n  hint: {self.hint}" if self.hint else "")


class InputError(_Located, ValueError):
    """An input cannot be read. `line` and `column` count from 1, and are `None` if it concerns the whole."""

    more_errors: Sequence[InputError] = ()
    """The other errors of that input."""

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *map(str, self.more_errors)])


class InputWarning(_Located, UserWarning):
    """An input may not mean what its writer thinks. It has the message and the place of an `InputError`."""


class Undecided(Exception):
    """An unknown answer was used as true or false."""
