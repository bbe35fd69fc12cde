"""Reading JSON as people save it."""

import codecs
import contextlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import msgspec

from drt_engine._base.errors import InputError
from drt_engine._base.files import StrPath, failure_cause
from drt_engine._base.limits import MAX_JSON_BYTES
from drt_engine._base.quote import escape, quote

_ESCAPED_COLON = re.compile(r"\\u003[aA]")


def read_json(path: StrPath, faults: list[str] | None = None) -> Any:
    """The content of a JSON file in UTF-8, UTF-16 or UTF-32; any failure is an `InputError`.

    NaN and Infinity come through as floats, for the caller to refuse with their place. Repeated keys are
    appended to `faults` if that is given, so that they can be listed along with the caller's own findings.
    """
    label = escape(os.fspath(path))
    text = _decode(_read_bytes(path, label), label)
    with contextlib.suppress(ValueError, RecursionError, msgspec.MsgspecError):
        data = msgspec.json.decode(text)
        # msgspec drops a repeated key in silence, and its colon with it. An escaped colon could hide that.
        if msgspec.json.encode(data).count(b":") == text.count(":") and not _ESCAPED_COLON.search(text):
            return data
    return _parse_carefully(text, label, faults)


def _parse_carefully(text: str, label: str, faults: list[str] | None) -> Any:
    """Slower, but it sees repeated keys and gives the line of a syntax error."""
    repeats: dict[int, tuple[object, list[str]]] = {}

    def make_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = dict(pairs)
        if len(made) < len(pairs):
            counts = Counter(key for key, _ in pairs)
            repeats[id(made)] = made, [key for key, count in counts.items() if count > 1]
        return made

    try:
        data = json.loads(text, object_pairs_hook=make_object)
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(error, label)) from None
    except RecursionError:
        raise InputError(f"{label}: lists or objects are nested too deeply; flatten them") from None
    except ValueError:
        raise InputError(f"{label}: a number has thousands of digits; correct it") from None
    if repeats:
        found = list(_repeat_faults(data, repeats, label))
        if faults is None:
            raise InputError(*found)
        faults += found
    return data


def _read_bytes(path: StrPath, label: str) -> bytearray:
    content = bytearray()
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe does not tell its size, so count as well.
            while size <= MAX_JSON_BYTES and (chunk := file.read(2**20)):
                content += chunk
                size = max(size, len(content))
    except FileNotFoundError:
        raise InputError(f"{label}: no such file; check the path") from None
    except IsADirectoryError:
        raise InputError(f"{label}: this is a folder; name a JSON file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{label}: cannot be read ({failure_cause(error)}); check the path") from None
    if size > MAX_JSON_BYTES:
        raise InputError(
            f"{label}: larger than the limit of {MAX_JSON_BYTES // 2**20} MiB for JSON; "
            "keep large matrices in an .npz file"
        )
    return content


def _decode(content: bytearray, label: str) -> str:
    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"{label}: this is an archive or a workbook; name a JSON file")
    encoding = json.detect_encoding(bytes(content[:4]))
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if error.end >= len(error.object) and error.reason.startswith(("unexpected end", "truncated")):
            raise InputError(f"{label}: the file is cut short; save or copy it again") from None
        # A legacy code page cannot be told from another, and a wrong guess would change ids silently.
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{label}, line {line}: byte 0x{error.object[error.start]:02X} is not valid "
            f"{codecs.lookup(encoding).name.upper().removesuffix('-SIG')}; save the file as UTF-8"
        ) from None


def _syntax_fault(error: json.JSONDecodeError, label: str) -> str:
    if not error.doc.strip():
        return f"{label}: the file is empty; it should hold one JSON object"
    place = f"{label}, line {error.lineno}, column {error.colno}"
    rest = error.doc[error.pos :].strip()
    if error.msg == "Extra data":
        return f"{place}: {quote(rest[:20])} follows the end of the JSON; remove it"
    if error.msg.startswith("Unterminated") or not rest or (error.pos and re.fullmatch(r"[\w.+\\-]+", rest)):
        return f"{place}: the file is cut short; save or copy it again, or close the open brackets"
    if rest[0] in ",]}" and (rest[0] == "," or error.doc[: error.pos].rstrip().endswith(",")):
        fix = "remove the spare comma"
    elif rest.startswith(("//", "/*", "#")):
        fix = "remove the comment"
    elif rest.startswith("```"):
        fix = "remove the Markdown fence around it"
    elif rest[0] in "'\u2018\u2019\u201c\u201d":
        fix = "use straight double quotes"
    else:
        fix = f"correct it ({error.msg[0].lower()}{error.msg[1:].removesuffix(' at')})"
    return f"{place}: not valid JSON at {quote(rest[:20])}; {fix}"


def _repeat_faults(data: Any, repeats: dict[int, tuple[object, list[str]]], label: str) -> Iterator[str]:
    """Find the objects with repeated keys again, as the parser does not say where it met them."""
    stack = [(label, data)]
    while stack:
        place, node = stack.pop()
        if isinstance(node, dict):
            if isinstance(node.get("id"), str):
                place += f" (id {quote(node['id'])})"
            for key in repeats.get(id(node), (None, ()))[1]:
                yield f"{place}: the key {quote(key)} is given more than once; keep one"
            inner = [(escape(k[:60]), v) for k, v in node.items() if isinstance(v, dict | list)]
        else:
            inner = [(f"row {k}", v) for k, v in enumerate(node, 1) if isinstance(v, dict | list)]
        stack += [(f"{place}, {step}", child) for step, child in reversed(inner)]
