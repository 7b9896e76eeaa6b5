"""What a program can rely on in the installed Windledger, as one line of facts for each name.

Only public import paths are used, so that modules are free to move.
"""

import contextlib
import dataclasses
import enum
import inspect
import json
import pkgutil
import re
import tomllib
import types
import typing
from importlib import import_module
from unittest import mock

import typer.main
from pydantic import BaseModel, ValidationError

import windledger
from windledger import cli

# A registered Prefect deployment holds these paths.
ENTRY_POINTS = ("windledger.flows.deployed.recalculation", "windledger.flows.deployed.ingestion")
_LIMITS = {
    "least": ("minimum", "exclusiveMinimum", "minItems"),
    "most": ("maximum", "exclusiveMaximum", "maxItems", "maxProperties"),
}


def surface(folder):
    """{name: {fact: text}}. `folder` is for an empty project."""
    with mock.patch("sys.exit"):
        cli.main(["init", "--project", str(folder)])
    found = [*_commands(), *_settings(folder), *_python(), *_flows()]
    for study in (folder / "studies").iterdir():
        study.unlink()
    found += [*_warehouse(folder), *_component_columns(folder)]
    return {name: {k: str(v) for k, v in facts.items() if v != ""} for name, facts in found}


def as_text(names):
    return "".join(
        " | ".join((name, *(f"{fact}={value}" for fact, value in facts.items()))) + "\n"
        for name, facts in names.items()
    )


def from_text(text):
    lines = (line.split(" | ") for line in text.splitlines() if not line.startswith("#"))
    return {name: dict(fact.split("=", 1) for fact in facts) for name, *facts in lines}


def _set(items):
    return " ".join(sorted({str(item) for item in items}))


def _commands():
    top = typer.main.get_command(cli.app)
    for words, command in (("", top), *((f" {n}", c) for n, c in top.commands.items())):
        name = f"command windledger{words}"
        flags = [flag for p in command.params if p.param_type_name == "option" for flag in p.opts]
        needed = [p for p in command.params if p.required]
        yield name, {"needs": len(needed), "keys": _set(flags)}
        hints = typing.get_type_hints(inspect.unwrap(command.callback))
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            hint = hints[parameter.name]
            kinds = set(_members(hint)) - {types.NoneType}
            choices = [c.value for k in kinds if isinstance(k, enum.EnumType) for c in k]
            facts = {
                "takes": "choice" if choices else _set(kind.__name__ for kind in kinds),
                "choices": _set(choices),
                "default": "" if parameter.default is None else parameter.default,
                "required": "yes" * parameter.required,
            }
            if parameter in arguments:
                yield f"{name} argument {arguments.index(parameter) + 1}", facts
            else:
                yield from ((f"{name} {flag}", facts) for flag in parameter.opts)


def _members(hint):
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return typing.get_args(hint) if is_union else (hint,)


def _settings(folder):
    """The classes are internal, so each is known by its keys or by the example that it takes."""
    for package in (windledger, *map(import_module, ("windledger.schemas", "windledger.tasks"))):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not re.search(r"\.(flows|__main__)\b", module.name):
                import_module(module.name)
    classes = {c for c in _descendants(BaseModel) if c.__module__.startswith("windledger.")}
    (project,) = (c for c in classes if {"sources", "schedule"} <= c.model_fields.keys())
    yield from _keys_of(project, "setting windledger.toml")
    kinds = {}
    for path in sorted((folder / "studies").glob("*.toml")):
        example = tomllib.loads(path.read_text(encoding="utf-8"))
        (kinds[example["kind"]],) = (c for c in classes if _takes(c, example))
    for kind, settings in kinds.items():
        yield from _keys_of(settings, f"setting {kind}")


def _descendants(parent):
    for child in parent.__subclasses__():
        yield child
        yield from _descendants(child)


def _takes(settings, example):
    try:
        return "scenarios" in settings.model_fields and bool(settings.model_validate(example))
    except ValidationError:
        return False


def _keys_of(settings, name):
    schema = settings.model_json_schema()
    return _keys(name, schema, schema.get("$defs", {}), above=(), required=False)


def _forms(node, shared):
    """The alternatives that a JSON schema allows."""
    if "$ref" in node:
        yield from _forms(shared[node["$ref"].rpartition("/")[2]], shared)
    elif alternatives := node.get("anyOf") or node.get("oneOf"):
        for alternative in alternatives:
            yield from _forms(alternative, shared)
    elif node.get("type") != "null":
        yield node


def _keys(name, node, shared, above, required):
    forms = list(_forms(node, shared))
    tables = [form for form in forms if "properties" in form]
    kinds = {form.get("type", "anything") for form in forms}
    default = node.get("default")
    facts = {
        "takes": _set(kinds | ({"integer"} if "number" in kinds else set())),
        "choices": _set(json.dumps(c) for f in forms for c in f.get("enum", ())),
        "default": "" if default is None or isinstance(default, dict) else _plain(default),
        "required": "yes" * required,
        "keys": _set(key for table in tables for key in table["properties"]),
        "needs": sum(len(table.get("required", ())) for table in tables) if tables else "",
    }
    for fact, words in _LIMITS.items():
        facts[fact] = next((f"{f[w]:g}" for f in forms for w in words if w in f), "")
    yield name, facts
    for form in forms:
        if "properties" in form and form["title"] not in above:
            for key, child in form["properties"].items():
                is_required = key in form.get("required", ())
                inside = (*above, form["title"])
                yield from _keys(f"{name}.{key}", child, shared, inside, is_required)
        for word, mark in (("items", "[]"), ("additionalProperties", ".*")):
            if isinstance(form.get(word), dict) and form[word]:
                yield from _keys(name + mark, form[word], shared, above, required=False)


def _plain(value):
    """The same text for 60 and 60.0."""
    return re.sub(r"(?<=\d)\.0\b", "", json.dumps(value))


def _python():
    for module in (windledger, windledger.models):
        yield from _names_in(module, module.__name__)


def _names_in(module, path):
    classes = inspect.getmembers(module, inspect.isclass)
    ours = [name for name, kind in classes if kind.__module__.startswith("windledger.")]
    for name in getattr(module, "__all__", ours):
        value, place = getattr(module, name), f"{path}.{name}"
        if inspect.ismodule(value):
            yield f"python {place}", {}
            if value is not windledger.models:
                yield from _names_in(import_module(place), place)
        elif inspect.isclass(value) and issubclass(value, Exception):
            bases = (base.__name__ for base in value.__mro__ if base.__module__ == "builtins")
            yield f"python {place}", {"keys": _set(bases)}
        elif inspect.isclass(value):
            yield from _call(f"python {place}", value)
            for member in _attributes(value):
                method = getattr(value, member, None)
                if inspect.isfunction(method) or inspect.ismethod(method):
                    yield from _call(f"python {place}.{member}", method)
                else:
                    yield f"python {place}.{member}", {}
        else:
            yield from _call(f"python {place}", value)


def _attributes(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({name for name in (*fields, *dir(kind)) if not name.startswith("_")})


def _call(name, function):
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.name != "self"]
    gathering = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    needed = [p for p in parameters if p.default is p.empty and p.kind not in gathering]
    yield name, {"needs": len(needed)}
    for position, p in enumerate(parameters, start=1):
        default = "" if p.default is p.empty else p.default
        facts = {
            "position": "" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else position,
            "named": "yes" * (p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)),
            # A class that gains a field shows it in the text of its instances.
            "default": "" if p.default is p.empty else re.sub(r"(?<=\w)\(.*", "(…)", repr(default)),
            "required": "yes" * (p in needed),
        }
        yield f"{name}({'*' * (p.kind in gathering)}{p.name})", facts
    if name.startswith("python") and inspect.isroutine(function):
        hint = signature.return_annotation
        # Postponed annotations may name what is imported for type checkers alone.
        with contextlib.suppress(NameError):
            hint = typing.get_type_hints(function).get("return")
        yield from _result(f"{name} returns", hint)


def _result(name, hint):
    """The attributes of a result, and the length of a tuple, which programs unpack."""
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if origin is tuple and ... not in inner:
        yield name, {"length": len(inner)}
    elif origin:
        for item in inner:
            yield from _result(name, item)
    elif inspect.isclass(hint) and hint.__module__.startswith("windledger."):
        length = len(hint._fields) if issubclass(hint, tuple) else ""
        yield name, {"keys": _set(_attributes(hint)), "length": length}


def _flows():
    for path in ENTRY_POINTS:
        module, _, function = path.rpartition(".")
        if flow := getattr(import_module(module), function, None):
            yield f"flow {path} name", {"type": flow.name}
            yield from _call(f"flow {path}", flow.fn)


def _warehouse(folder):
    project = windledger.Project(folder)
    project.run()
    columns = project.sql(
        "SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns "
        "WHERE table_catalog = current_database() ORDER BY 1 DESC, 2, ordinal_position"
    )
    for schema, table, column, kind in columns.rows():
        yield f"column {schema}.{table}.{column}".replace(" main.", " "), {"type": kind}


def _component_columns(folder):
    """The refusal of an unknown column lists the known ones."""
    (folder / "components.csv").write_text("code,zzzz\n1,2\n")
    try:
        windledger.Project(folder).run()
    except windledger.WindledgerError as error:
        yield "file components.csv", {"keys": _set(re.findall(r"\w+", str(error).split(":")[-1]))}
