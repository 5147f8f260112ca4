"""The keyword arguments. Each is the command's flag of that name."""

import functools
import inspect
import os
import sys
import typing
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypedDict, TypeVar

from ._formula import Formula

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack


class Limits(TypedDict, total=False):
    """How much work an answer may take."""

    timeout: float | None
    memory_limit: float | None
    max_size: int | None
    jobs: int | None


class Reading(TypedDict, total=False):
    """How a text is read."""

    syntax: str | None
    per_step: Literal["any", "at-most-one", "exactly-one"] | None
    min_length: int | None
    sort: Literal["int", "real"] | None
    step: str | None
    component: str | None
    ignore_conditions: bool
    ignore_relations: bool


class Options(Limits, Reading, total=False):
    """What every function takes."""

    scenarios: Sequence[str | os.PathLike[str] | Formula]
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
    certificate: str | os.PathLike[str] | None


class GameOptions(Options, total=False):
    """What `realizable` takes."""

    certify: bool
    certificate: str | os.PathLike[str] | None


_Function = TypeVar("_Function", bound=Callable[..., Any])


def takes(options: Any) -> Callable[[_Function], _Function]:
    """Spells out a function's `**options` in its signature, for `help()`, and refuses any other keyword."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = list(signature.parameters.values())[:-1]
        for name, kind in options.__annotations__.items():
            default = False if kind is bool else () if name == "scenarios" else None
            parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind))
        names = frozenset(parameter.name for parameter in parameters)

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            if not names.issuperset(keywords):
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {min(keywords.keys() - names)!r}"
                )
            return function(*arguments, **keywords)

        checked.__dict__["__signature__"] = signature.replace(parameters=parameters)
        return typing.cast(_Function, checked)

    return decorate
