"""Decoding a whole table. The user can save it again, so damage is refused and a doubtful guess is noted."""

import codecs
import json

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.decoding.code_pages import WORD, decodes, foreign_words, guess_code_page, is_latin

_CONTROLS = bytes([*range(9), *range(14, 26), *range(27, 32)])
_REMEDY = "save the file as UTF-8 or give its encoding"


def decode(content: bytes, label: str, notes: list[str], encoding: str | None) -> str:
    """The text of a file. `encoding` replaces the guess, for files that are not plainly Unicode."""
    if encoding is not None:
        _check_known(encoding)
    if wide := _wide_encoding(content):
        return _decode_as(content, wide, label)
    start = content.rstrip(b"\0")[:4096]
    if len(start) - len(start.translate(None, _CONTROLS)) > len(start) // 50 + 1 and encoding is None:
        raise InputError(f"{label}: this is neither text nor a workbook; save the table as CSV or xlsx")
    content = content.removeprefix(codecs.BOM_UTF8)
    if decodes(content):
        return content.decode()
    if encoding is not None:
        return _decode_as(content, encoding, label)
    return _decode_by_guess(content, label, notes)


def _check_known(encoding: str) -> None:
    try:
        b"text".decode(encoding, "ignore")
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f'the encoding {quote(encoding)} is not known; give one such as "utf-8", "cp1252" or "cp1250"'
        ) from None


def _wide_encoding(content: bytes) -> str | None:
    if (marked := json.detect_encoding(content[:4])) in ("utf-16", "utf-32"):
        return marked
    # Without a mark, the digits and separators of UTF-16 still show as zeros in every other byte.
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(content: bytes, encoding: str, label: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        before = content[: getattr(error, "start", 0)]
        row = before.decode(encoding, "ignore").count("\n") + 1
        raise InputError(
            f"{label}, row {row}: the text is not valid {encoding}, or is cut short; {_REMEDY}"
        ) from None


def _decode_by_guess(content: bytes, label: str, notes: list[str]) -> str:
    words = foreign_words(content)
    unicode = {word: word.decode() for word in words if decodes(word)}
    page, doubtful, example = guess_code_page([word for word in words if word not in unicode])
    # Two files were pasted together, unless those words are valid UTF-8 by chance.
    mixed = 4 * sum(map(len, unicode)) >= sum(map(len, words)) or (
        is_latin(page) and any(max(word) < "\u0180" for word in unicode.values())
    )
    if mixed or doubtful:
        what = "only part of it is UTF-8, and the rest" if mixed else "it is not UTF-8, and"
        notes.append(
            f"{label}: {what} was read as {page}, which gives {quote(example)}; if that is wrong, {_REMEDY}."
        )
    if not mixed:
        return _decode_as(content, page, label)
    recoded = {word: word.decode(page).encode() for word in words if word not in unicode}
    return WORD.sub(lambda word: recoded.get(word[0], word[0]), content).decode()
