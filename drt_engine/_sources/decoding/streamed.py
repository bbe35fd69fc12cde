"""Decoding a feed block by block into UTF-8. The user cannot mend it, so damaged bytes are replaced."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from drt_engine._sources.decoding.code_pages import decodes, foreign_words, guess_code_page

_LANGUAGES = {
    "cp1250": "bs cs hr hu pl ro sk sl",
    "cp1251": "be bg mk ru uk",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he iw",
    "cp1256": "ar fa",
    "cp1257": "et lt lv",
    "cp874": "th",
    "cp932": "ja",
    "cp949": "ko",
    "cp950": "zh-hant zh-hk zh-tw",
    "gb18030": "zh",
}
_CODE_PAGES = {language: page for page, languages in _LANGUAGES.items() for language in languages.split()}
_WESTERN = "cp1252"
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode(_WESTERN, "replace") for byte in range(0x80, 0x100)}
SAMPLE_LINES = 1000


def without_wide_encoding(blocks: Iterator[bytes]) -> Iterable[bytes]:
    """The blocks of a file with no byte-order mark, and in UTF-8 if they were in UTF-16 or UTF-32."""
    first = next(blocks, b"")
    encoding = json.detect_encoding(first[:4])
    if encoding.startswith("utf-8"):
        return chain([first.removeprefix(codecs.BOM_UTF8)], blocks)
    return (text.encode() for text in codecs.iterdecode(chain([first], blocks), encoding, "replace"))


class Decoder:
    """Keeps to one code page for a feed, so that an id reads the same in all its files."""

    def __init__(self) -> None:
        self._code_page: str | None = None

    def expect(self, language: str) -> None:
        """Take the feed's own word for its language over any guess made so far."""
        tag = language.lower()
        self._code_page = _CODE_PAGES.get(tag) or _CODE_PAGES.get(tag.partition("-")[0])

    def to_utf8(self, lines: bytes) -> bytes:
        if decodes(lines):
            return lines
        # Line by line, as files that were patched together mix encodings.
        split = lines.splitlines(keepends=True)
        legacy = [number for number, line in enumerate(split) if not decodes(line)]
        page = self._code_page = self._code_page or _guess(b"".join(split[n] for n in legacy[:SAMPLE_LINES]))
        for number in legacy:
            split[number] = _decode(split[number], page).encode()
        return b"".join(split)


def _decode(line: bytes, page: str) -> str:
    if page == _WESTERN:  # whose text is hardly ever UTF-8 by chance, so keep the letters that are
        return line.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return line.decode(page, "replace")


def _guess(sample: bytes) -> str:
    text = sample.decode(errors="replace")
    if text.count("\ufffd") < len(re.findall("[\xc0-\xff]", text)):  # UTF-8 with a few stray bytes
        return _WESTERN
    return guess_code_page(foreign_words(sample)).encoding
