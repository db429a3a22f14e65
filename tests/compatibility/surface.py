"""All that a program outside Sawplan can name, as data.

`record` runs this file under a release, so it uses only imports that every release has.
"""

import ast
import dataclasses
import inspect
import json
import re
import sys
import typing
from collections.abc import Iterator
from enum import EnumType
from functools import cached_property
from importlib import import_module
from pathlib import Path

import sqlalchemy
import typer
from redis import Redis

import sawplan
import sawplan_daemon
import sawplan_workers
from sawplan.settings import Servers
from sawplan.store import Database
from sawplan_daemon import cli
from sawplan_daemon.api import create_app

_ROLES = ("none", "viewer", "operator", "planner", "admin")
REQUIRED = "requires "
"""Marks a member that callers must give. One more of these breaks them, and one fewer does not."""

Surface = dict[str, list[str]]
"""Each thing, such as a route or a table, with its members."""
Things = Iterator[tuple[str, Iterator[str] | list[str]]]


def describe(database: Database, redis: Redis) -> Surface:
    """Metrics and stream entries are read as they are served, so the plant must have released jobs."""
    app = create_app(database, redis)
    things = [
        *_routes(app),
        *_metrics(app.state.metrics.render().decode()),
        *_streams(redis),
        *_tables(database),
        *_commands(typer.main.get_command(cli.app), "sawplan"),
        *_settings(),
        *_environment(),
        *_library(),
    ]
    return {name: sorted(set(members)) for name, members in sorted(things, key=lambda thing: thing[0])}


def breaks(released: Surface, present: Surface) -> Iterator[str]:
    """Each way in which a program written against the release could now fail."""
    for thing, members in released.items():
        if thing not in present:
            yield f"{thing} has gone"
            continue
        for member in sorted(set(members) - set(present[thing])):
            if not member.startswith(REQUIRED):
                yield f"{thing}: {member} has gone"
        for member in sorted(set(present[thing]) - set(members)):
            # What a new, optional table requires binds only those who write that table.
            parent = member.removeprefix(REQUIRED).rpartition(".")[0].removesuffix("[]")
            if member.startswith(REQUIRED) and (not parent or parent in members):
                yield f"{thing} now {member}"


def _routes(app) -> Things:
    document = app.openapi()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield f"route {method.upper()} {path}", _operation(operation, document)
    for page in _pages(app.routes):
        if page.path not in document["paths"]:
            yield f"page {page.path}", [f"query {field.alias}" for field in page.dependant.query_params]


def _pages(routes) -> Iterator:
    for route in routes:
        if hasattr(route, "dependant"):
            yield route
        elif hasattr(route, "original_router"):
            yield from _pages(route.original_router.routes)


def _operation(operation: dict, document: dict) -> Iterator[str]:
    yield f"id {operation['operationId']}"
    # A route may open to more roles, but not close to one.
    yield from (f"role {role}" for role in _ROLES[_ROLES.index(operation.get("x-least-role", "none")) :])
    if operation.get("x-own-saw"):
        yield "role saw"
    for parameter in operation.get("parameters", ()):
        name = f"{parameter['in']} {parameter['name']}"
        yield from _fields(parameter["schema"], document, name, given=True)
        if parameter.get("required"):
            yield REQUIRED + name
    body = operation.get("requestBody", {})
    if body.get("required"):
        yield REQUIRED + "body"
    for content in body.get("content", {}).values():
        yield from _fields(content["schema"], document, "body", given=True)
    for status, response in operation["responses"].items():
        for media_type, content in response.get("content", {}).items():
            yield f"{status} as {media_type}"
            yield from _fields(content.get("schema", {}), document, status, given=False)


def _fields(schema: dict, document: dict, path: str, given: bool) -> Iterator[str]:
    """The path of each field in a JSON Schema. Of one that callers give, also its choices."""
    if "$ref" in schema:
        steps, schema = schema["$ref"].split("/")[1:], document
        for step in steps:
            schema = schema[step]
    if not path.endswith(("[]", ".*")):
        yield path
    if given:
        yield from (f"{path} = {choice}" for choice in schema.get("enum", ()))
        yield from (f"{REQUIRED}{path}.{name}" for name in schema.get("required", ()))
    for alternative in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from _fields(alternative, document, path, given)
    for name, field in schema.get("properties", {}).items():
        yield from _fields(field, document, f"{path}.{name}", given)
    for key, step in (("items", "[]"), ("additionalProperties", ".*")):
        if isinstance(schema.get(key), dict):
            yield from _fields(schema[key], document, path + step, given)


def _metrics(text: str) -> Things:
    for name, kind in re.findall(r"^# TYPE (sawplan_\w+) (\w+)$", text, re.MULTILINE):
        labels = " ".join(re.findall(rf"^{name}{{(.*)}}", text, re.MULTILINE))
        if not name.endswith("_created"):
            yield f"metric {name}", [kind, *(f"label {label}" for label in re.findall(r'(\w+)="', labels))]


def _streams(redis: Redis) -> Things:
    for key in redis.scan_iter("sawplan:saw:*"):
        members = [f"group {group['name']}" for group in redis.xinfo_groups(key)]
        for _, entry in redis.xrange(key):
            members += [*entry, *_keys(json.loads(entry["body"]), "body")]
        yield f"stream {key}", members


def _keys(value: object, path: str) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            step = "*" if "/" in key else key  # A line's name is data.
            yield f"{path}.{step}"
            yield from _keys(item, f"{path}.{step}")


def _tables(database: Database) -> Things:
    inspector = sqlalchemy.inspect(database.engine)
    for name in (*inspector.get_table_names(), *inspector.get_view_names()):
        columns = inspector.get_columns(name)
        members = [column["name"] for column in columns]
        if name == "order_lines":  # The one table that others write.
            needed = (c for c in columns if not (c["nullable"] or c["default"] or c["name"] == "id"))
            members += [REQUIRED + column["name"] for column in needed]
        yield f"table {name}", members


def _commands(command, name: str) -> Things:
    members, position = [], 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            names = [f"argument {(position := position + 1)}"]
        else:
            names = [*parameter.opts, *parameter.secondary_opts]
        members += names
        members += [f"{names[0]} = {choice}" for choice in _choices(parameter.type_descriptor.annotation)]
        members += [REQUIRED + names[0]] if parameter.required else []
        members += [f"{names[0]} from {parameter.envvar}"] if parameter.envvar else []
    yield f"command {name}", members
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{name} {word}")


def _choices(hint: object) -> tuple:
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    if isinstance(hint, EnumType):
        return tuple(choice.value for choice in hint)
    return tuple(choice for inner in typing.get_args(hint) for choice in _choices(inner))


def _settings() -> Things:
    schema = sawplan.Settings.model_json_schema()
    yield "settings", _fields(schema, schema, "settings", given=True)


def _environment() -> Things:
    names = [f"SAWPLAN_{field.upper()}" for field in Servers.model_fields]
    for package in (sawplan, sawplan_daemon, sawplan_workers):
        for file in Path(package.__file__).parent.rglob("*.py"):
            if "SAWPLAN_" in (source := file.read_text()):
                texts = (node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
                names += [text for text in texts if re.fullmatch(r"SAWPLAN_[A-Z_]+", str(text))]
    yield "environment", names


_EXPORTS = (
    "cut_sheets.cut_sheets",
    "ptx.runs_to_ptx",
    "spreadsheets.plan_to_csv",
    "spreadsheets.plan_to_xlsx",
    "svg.pattern_svg",
)


def _library() -> Things:
    for name in (*sawplan.__all__, *(f"formats.{export}" for export in _EXPORTS)):
        module, _, attribute = f"sawplan.{name}".rpartition(".")
        value = getattr(import_module(module), attribute)
        if not (inspect.isclass(value) and issubclass(value, Exception | sawplan.Settings)):
            yield f"python sawplan.{name}()", _arguments(value)
        if inspect.isclass(value):
            yield f"python sawplan.{name}", _attributes(value, "", (value,))
            for method in _own_names(value):
                if callable(function := getattr(value, method, None)):
                    yield f"python sawplan.{name}.{method}()", _arguments(function)


def _arguments(function) -> Iterator[str]:
    for position, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        yield parameter.name
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{parameter.name} at {position}"
        if parameter.default is parameter.empty and "VAR" not in parameter.kind.name:
            yield REQUIRED + parameter.name


def _own_names(cls: type) -> list[str]:
    """Its public fields, properties and methods, less those that a library's base class gives it."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("sawplan")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return [name for name in names if not name.startswith(("_", "model_"))]


def _attributes(cls: type, path: str, within: tuple[type, ...]) -> Iterator[str]:
    """By the way to each, as `summary.sheets`, since the classes on the way have no public name."""
    hints = typing.get_type_hints(cls) if dataclasses.is_dataclass(cls) else {}
    for name in _own_names(cls):
        yield path + name
        member = inspect.getattr_static(cls, name, None)
        if isinstance(member, property | cached_property):
            hints[name] = typing.get_type_hints(getattr(member, "fget", None) or member.func).get("return")
        for inner in _records(hints.get(name)):
            if inner not in within and inner.__name__ not in sawplan.__all__:
                yield from _attributes(inner, f"{path}{name}.", (*within, inner))


def _records(hint: object) -> Iterator[type]:
    if inspect.isclass(hint) and dataclasses.is_dataclass(hint):
        yield hint
    for argument in typing.get_args(hint):
        yield from _records(argument)


if __name__ == "__main__":
    json.dump(describe(Database(sys.argv[1]), Redis.from_url(sys.argv[2], decode_responses=True)), sys.stdout)
