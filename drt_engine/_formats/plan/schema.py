"""The JSON Schema of a plan, made from the parser's own list of fields.

After a change to the format, run
``python -m drt_engine._formats.plan.schema > drt_engine/data/plan.schema.json``.
"""

import json
from collections.abc import Mapping
from typing import Any, get_args

from drt_engine._formats.plan import parser
from drt_engine._formats.values import ValueType
from drt_engine._model.plan import Reason

Schema = dict[str, Any]


def plan_schema() -> Schema:
    """Shapes, types and ranges. Whether a plan keeps the rules is left to `check`."""
    visits = {"items": _object(parser.VISIT_FIELDS), "minItems": 1}
    trip = _object(parser.TRIP_FIELDS, visits=visits, boarding=_object(parser.BOARDING_FIELDS))
    trip["anyOf"] = [
        {"required": [call], "properties": {call: {"not": {"type": "null"}}}}
        for call in ("station", "boarding")
    ]
    returns = {"items": _object(parser.RETURN_FIELDS)}
    unserved = _object(parser.UNSERVED_FIELDS, reason={"examples": list(get_args(Reason))})
    told = {"items": _object(parser.TOLD_FIELDS)}
    plan = _object(
        parser.PLAN_FIELDS, trips={"items": trip}, unserved={"items": unserved}, returns=returns, told=told
    )
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": parser.PLAN_FORMAT,
        "description": "A plan for a feeder-bus instance. Times of day are H:MM, H:MM:SS or seconds after "
        "midnight. Further fields are allowed and ignored.",
        "type": "object",
        # The parser gets by without `format` and `cost`, but a finished plan states both.
        "properties": {"format": {"const": parser.PLAN_FORMAT}}
        | plan["properties"]
        | {"cost": parser.PLAN_FIELDS["cost"].schema},
        "required": ["format", "cost", *plan["required"]],
    }


def _object(fields: Mapping[str, ValueType], **more: Schema) -> Schema:
    properties = {name: value_type.schema | more.get(name, {}) for name, value_type in fields.items()}
    required = [name for name in fields if not parser.is_optional(name, fields)]
    for name in fields.keys() - required:
        properties[name]["type"] = [properties[name]["type"], "null"]
    return {"type": "object", "properties": properties, "required": required}


if __name__ == "__main__":
    print(json.dumps(plan_schema(), indent=2))
