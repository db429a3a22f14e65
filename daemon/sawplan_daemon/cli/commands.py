"""Typer, with options that are declared once for many commands."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

import typer
from typer.core import TyperGroup


class Commands(typer.Typer):
    """A parameter whose type is a dataclass stands for its fields, each an option or an argument.

    They stay the command's own, and so are written after its name. A callback's would go before it.
    A dataclass that is a context manager is entered for as long as the command runs.
    """

    def command(self, name: str | None = None, **options: Any) -> Callable[[Any], Any]:
        register = super().command(name, **options)
        return lambda function: register(_with_fields_as_parameters(function))


def subject(name: str, summary: str) -> Commands:
    """Commands about one thing. With none named, the first is run."""
    return Commands(name=name, help=summary, cls=_FirstByDefault)


class _FirstByDefault(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args or (args[0].startswith("-") and args[0] != "--help"):
            args = [next(iter(self.commands)), *args]
        return super().parse_args(ctx, args)


def _with_fields_as_parameters(function: Callable[..., None]) -> Callable[..., None]:
    groups: dict[str, Any] = {}
    parameters: list[Parameter] = []
    for name, parameter in signature(function).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
        parameters += signature(groups[name]).parameters.values() if name in groups else [parameter]

    @wraps(function)
    def run(**given: Any) -> None:
        with ExitStack() as stack:
            for name, kind in groups.items():
                given[name] = kind(**{field: given.pop(field) for field in signature(kind).parameters})
                if isinstance(given[name], AbstractContextManager):
                    stack.enter_context(given[name])
            function(**given)

    by_keyword = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__, run.__annotations__ = Signature(by_keyword), {}  # type: ignore[attr-defined]
    return run
