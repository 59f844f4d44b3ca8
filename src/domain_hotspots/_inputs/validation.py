"""Checking settings against a JSON schema, with messages that name the key."""

import copy
import difflib
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from domain_hotspots._errors import UserError

if TYPE_CHECKING:
    from jsonschema import ValidationError

Schema = dict[str, Any]

_YAML_TYPES = {"object": "a mapping", "array": "a list", "string": "text", "integer": "an integer"}


def load_schema(name: str, locate: Callable[[str], Path]) -> Schema:
    """Read `<name>.schema.yaml`, and put in place the sections that have files of their own."""
    text = locate(f"{name}.schema.yaml").read_text(encoding="utf-8")
    schema = yaml.load(text, yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader)
    for key, section in schema.get("properties", {}).items():
        if (file := section.get("$ref", "")).endswith(".schema.yaml"):
            schema["properties"][key] = load_schema(file.removesuffix(".schema.yaml"), locate)
    return schema


def checked(settings: dict[str, Any], schema: Schema, where: str) -> dict[str, Any]:
    """Return `settings` with the schema's defaults, or raise an error that lists every fault."""
    from jsonschema import Draft202012Validator  # Slow to import, and no job needs it.

    complete = _with_defaults(settings, schema)
    errors = Draft202012Validator(schema).iter_errors(complete)
    if faults := sorted({fault for error in errors for fault in _describe(error)}):
        raise UserError("\n".join(f"{where}: {fault}" for fault in faults))
    return complete


def suggestion(word: str, choices: Iterable[str]) -> str:
    known = {choice.lower(): choice for choice in sorted(choices)}
    if close := difflib.get_close_matches(word.lower(), known, n=1):
        return f"Did you mean '{known[close[0]]}'?"
    return f"Choose from: {', '.join(known.values())}."


def _with_defaults(value: Any, schema: Schema) -> Any:
    if isinstance(value, str):
        return _typed(value, _types(schema))
    if isinstance(value, float) and math.isnan(value):
        return "nan"  # As a number it would pass every bound.
    if isinstance(value, list):
        return [_with_defaults(item, schema.get("items", {})) for item in value]
    if not isinstance(value, dict):
        return value
    known = schema.get("properties", {})
    # `key:` with nothing after it means the default, but a misspelt key must still be seen.
    given = {key: item for key, item in value.items() if item is not None or key not in known}
    for key, section in known.items():
        if key not in given and "default" in section:
            given[key] = copy.deepcopy(section["default"])
    return {key: _with_defaults(item, known.get(key, {})) for key, item in given.items()}


def _types(schema: Schema) -> set[str]:
    declared = schema.get("type", [])
    types = {declared} if isinstance(declared, str) else set(declared)
    return types.union(*map(_types, schema.get("anyOf", []) + schema.get("oneOf", [])))


def _typed(text: str, types: set[str]) -> Any:
    """Nested values of `--config` arrive as text, and so does YAML's 1e-3."""
    if "boolean" in types and text.lower() in ("true", "false"):
        return text.lower() == "true"
    for name, convert in (("integer", int), ("number", float)):
        if name in types and text.lower() != "nan":
            try:
                return convert(text)
            except ValueError:
                continue
    return text


def _describe(error: "ValidationError") -> list[str]:
    path = "".join(f"{part}." for part in error.absolute_path if isinstance(part, str))
    key = path.removesuffix(".")
    match error.validator:
        case "additionalProperties":
            known = error.schema.get("properties", {})
            return [
                f"unknown key '{path}{name}'. {suggestion(str(name), known)}"
                for name in error.instance
                if name not in known
            ]
        case "required":
            absent = [name for name in error.validator_value if name not in error.instance]
            return [f"'{path}{name}' is missing. Add it." for name in absent]
        case "enum":
            choices = map(str, error.validator_value)
            return [
                f"'{key}' cannot be {error.instance!r}. {suggestion(str(error.instance), choices)}"
            ]
        case "type":
            kinds = (_YAML_TYPES.get(kind, f"a {kind}") for kind in sorted(_types(error.schema)))
            return [f"'{key}' must be {' or '.join(kinds)}, not {error.instance!r}."]
        case _:
            return [f"'{key}': {error.message}. {error.schema.get('description', '')}".rstrip()]
