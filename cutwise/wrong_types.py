"""Turns the failure that an argument of the wrong type causes into an error that names it."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Real
from types import NoneType, UnionType
from typing import Any, ForwardRef, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from scuc.errors import CutwiseError, WrongTypeError

P = ParamSpec("P")
T = TypeVar("T")

_WORDS = {
    "Case": "a Case from cutwise.read()",
    "Result": "a Result from cutwise.solve()",
    "Client": "a cutwise.Client",
    "Job": "a Job",
    "PathLike": "a path",
    "Frame": "a data frame",
    "ndarray": "an array",
    "Mapping": "a dict",
    "Iterable": "a list",
    "Callable": "a function",
    "tuple": "a tuple",
    "str": "text",
    "bool": "True or False",
    "int": "a whole number",
    "float": "a number",
    "date": "a date",
    "timedelta": "a timedelta",
}


def naming_wrong_types(function: Callable[P, T]) -> Callable[P, T]:
    """Types are looked at only after a failure, so whatever happens to work stays allowed."""

    @functools.wraps(function)
    def call(*positional: P.args, **keywords: P.kwargs) -> T:
        try:
            return function(*positional, **keywords)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            if isinstance(error, CutwiseError):
                raise
            for name, value, kinds in _arguments(function, positional, keywords):
                if not any(_fits(value, kind) for kind in kinds):
                    raise _refusal(function, name, value, kinds) from error
            raise

    return call


def _arguments(
    function: Callable[..., Any], positional: tuple[Any, ...], keywords: Mapping[str, Any]
) -> Iterator[tuple[str, Any, list[Any]]]:
    signature = inspect.signature(function)
    try:
        bound = signature.bind(*positional, **keywords)
    except TypeError:  # Python's own message says what is missing or unknown
        return
    for name, given in bound.arguments.items():
        parameter = signature.parameters[name]
        if parameter.annotation is not parameter.empty:
            for value in given if parameter.kind is parameter.VAR_POSITIONAL else [given]:
                yield name, value, _kinds(parameter.annotation)


def _kinds(annotation: Any) -> list[Any]:
    """The classes that an annotation allows. One that is not imported comes as its name."""
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        return [NoneType if name == "None" else name for name in annotation.split(" | ")]
    origin = get_origin(annotation)
    if origin in (Union, UnionType):
        return [kind for part in get_args(annotation) for kind in _kinds(part)]
    return [str if origin is Literal else origin or annotation]


def _fits(value: object, kind: Any) -> bool:
    if isinstance(kind, str):
        return type(value).__name__ == kind
    if kind in (bool, int, float):
        return isinstance(value, Real)
    if kind is Iterable and (isinstance(value, Mapping) or hasattr(value, "columns")):
        return False  # it would give its keys
    try:
        return isinstance(value, kind)
    except TypeError:  # a protocol that only type checkers know
        return False


def _refusal(
    function: Callable[..., Any], name: str, value: object, kinds: list[Any]
) -> WrongTypeError:
    if os.PathLike in kinds:
        kinds = [kind for kind in kinds if kind is not str]
    names = (kind if isinstance(kind, str) else getattr(kind, "__name__", "") for kind in kinds)
    expected = " or ".join(dict.fromkeys(_WORDS[each] for each in names if each in _WORDS))
    found = repr(value) if isinstance(value, str | NoneType) else f"a {type(value).__name__}"
    place = f"{function.__qualname__.removesuffix('.__init__')}({name}=...)"
    return WrongTypeError(f"{found} cannot be used", place=place, fix=f"Give {expected}.")
