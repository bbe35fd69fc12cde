"""The JSON Schema of an instance, made from the reader's own list of fields.

After a change to the format, run
``python -m drt_engine._formats.instance.schema > drt_engine/data/instance.schema.json``.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from msgspec import Struct, structs

from drt_engine._base.limits import MAX_AMOUNT, MAX_PLACES
from drt_engine._formats import values
from drt_engine._formats.fields import FORMAT, LABELS, RULES, SPEED_MODEL, TABLES, WALKING, WEIGHTS
from drt_engine._formats.instance.streets import FORMS
from drt_engine._model.instance import Rules, Walking, Weights

Schema = dict[str, Any]


def instance_schema() -> Schema:
    """Shapes, types and ranges. What relates one value to another is left to `read_instance`."""
    parts = {
        "format": {"const": FORMAT},
        **{label: value_type.schema for label, value_type in LABELS.items()},
        "rules": _struct(Rules, RULES),
        "weights": _struct(Weights, WEIGHTS),
        "walking": _struct(Walking, WALKING),
    }
    for table, spec in TABLES.items():
        row = _struct(spec.row, spec.fields, spec.required)
        if table == "requests":
            row["anyOf"] = [
                {"required": [field], "properties": {field: {"type": "string"}}}
                for field in ("train", "station")
            ]
        elif table == "trains":
            row["anyOf"] = [
                {"required": [field], "properties": {field: {"not": {"type": "null"}}}}
                for field in ("departure", "arrival")
            ]
        parts[table] = {"type": "array", "maxItems": spec.limit, "items": row}
    parts["travel"] = {"oneOf": _travel_forms()}
    forms = [_object({form: value_type.schema}, (form,)) for form, value_type in FORMS.items()]
    parts["streets"] = {"type": "object", "oneOf": [{"type": "null"}, *forms]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": FORMAT,
        "description": "A feeder-bus planning problem. Durations are whole seconds, distances whole metres, "
        "times of day H:MM, H:MM:SS or seconds after midnight. null means absent.",
        **_object(parts, ("format", "travel")),
    }


def _travel_forms() -> list[Schema]:
    # Any negative number means no road.
    cell = {"anyOf": [{"type": ["integer", "null"]}, {"type": "number", "maximum": 0}], "maximum": MAX_AMOUNT}
    matrix = {"type": "array", "maxItems": MAX_PLACES, "items": {"type": "array", "items": cell}}
    inline = {"ids": values.IDS.schema | {"maxItems": MAX_PLACES}, "seconds": matrix, "metres": matrix}
    return [
        _object(inline, tuple(inline)),
        _object({"file": values.ID.schema}, ("file",)),
        _object({field: value_type.schema for field, value_type in SPEED_MODEL.items()}, ("speed_kmh",)),
    ]


def _struct(
    struct: type[Struct], fields: Mapping[str, values.ValueType], required: Sequence[str] = ()
) -> Schema:
    properties = {name: dict(field.schema) for name, field in fields.items()}
    for field in structs.fields(struct):
        if isinstance(field.default, str | int | float):
            properties[field.name]["default"] = field.default
    return {"description": (struct.__doc__ or "").replace("None", "null"), **_object(properties, required)}


def _object(properties: Mapping[str, Schema], required: Sequence[str]) -> Schema:
    return {
        "type": "object",
        "properties": {name: one if name in required else _or_null(one) for name, one in properties.items()},
        **({"required": list(required)} if required else {}),
        "additionalProperties": {"type": "null"},
    }


def _or_null(schema: Schema) -> Schema:
    types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    nullable = schema | {"type": [*types, "null"]}
    return nullable | {"enum": [*schema["enum"], None]} if "enum" in schema else nullable


if __name__ == "__main__":
    print(json.dumps(instance_schema(), indent=2))
