"""The words of `data/vocabulary.toml`."""

import re
import tomllib
from collections.abc import Container, Iterator, Mapping
from functools import cache, lru_cache
from importlib.resources import files
from itertools import pairwise, product
from typing import Any

from drt_engine._base.fold import fold

LONGEST_HEADER = 80


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads((files("drt_engine") / "data" / "vocabulary.toml").read_text(encoding="utf-8"))


def header_key(header: str) -> str:
    """A header without case, accents, spaces or punctuation."""
    return _key(header) if len(header) <= LONGEST_HEADER else ""


@lru_cache(maxsize=4096)
def _key(header: str) -> str:
    return "".join(filter(str.isalnum, fold(header)))


def listed(section: str, name: str) -> list[str]:
    """One entry's words in all languages, as they are written there."""
    languages: Mapping[str, str] = vocabulary()[section].get(name, {})
    return [word.strip() for words in languages.values() for word in words.split(",")]


@cache
def keys_of(section: str, name: str) -> tuple[str, ...]:
    """The `header_key`s of an entry, from the likeliest down."""
    return tuple(dict.fromkeys(key for pattern in listed(section, name) for key in _expand(pattern)))


def _expand(pattern: str) -> Iterator[str]:
    parts = re.split(r"\{(\w+)\}", pattern)
    choices = [keys_of("words", part) if k % 2 else [_key(part)] for k, part in enumerate(parts)]
    return map("".join, product(*choices))


@cache
def units_of(dimension: str) -> dict[str, float]:
    """The seconds or metres in each unit of "time" or "length", by its `header_key`."""
    sizes = vocabulary()["units"][dimension]
    return {_key(word): float(size) for size, words in sizes.items() for word in words.split(",")}


def split_unit(key: str) -> Iterator[tuple[str, str, float]]:
    """Each way to read a `header_key` as ending in a unit: what comes before, its dimension and its size."""
    for unit, dimension, size in _units_by_last_letter().get(key[-1:], ()):
        if key.endswith(unit):
            for word in ("", *keys_of("words", "in")):
                if key.endswith(word + unit):
                    yield key.removesuffix(word + unit), dimension, size


@cache
def _units_by_last_letter() -> dict[str, list[tuple[str, str, float]]]:
    units: dict[str, list[tuple[str, str, float]]] = {}
    for dimension in vocabulary()["units"]:
        for unit, size in units_of(dimension).items():
            units.setdefault(unit[-1:], []).append((unit, dimension, size))
    return units


def is_listed(header: str, section: str, name: str) -> bool:
    """Whether a whole header is one of an entry's words."""
    return header_key(header) in _key_set(section, name)


@cache
def _key_set(section: str, name: str) -> frozenset[str]:
    return frozenset(keys_of(section, name))


def mentions(header: str, section: str, name: str) -> bool:
    """Whether a header holds one of an entry's words, or a plural or compound that starts with one."""
    words = header_words(header)
    phrases = ["".join(words[first:]) for first in range(len(words))]
    return any(
        key in words
        or (len(key) > 3 and any(phrase.startswith(key) for phrase in phrases))
        or (not key.isascii() and key in header_key(header))
        for key in keys_of(section, name)
    )


def without(header: str, keys: Container[str]) -> str:
    """A header's words, less those and the pairs of them that are among `keys`."""
    words = header_words(header)
    paired = {k + step for k, pair in enumerate(pairwise(words)) if "".join(pair) in keys for step in (0, 1)}
    return " ".join(word for k, word in enumerate(words) if k not in paired and word not in keys)


def header_words(header: str) -> list[str]:
    words = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header[:LONGEST_HEADER])
    return [key for key in map(_key, words) if key]
