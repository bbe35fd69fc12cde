"""Guessing the code page of text that is not Unicode.

A table holds a few names among many digits, too little for charset-normalizer to tell one Latin code page
from another. So each reading is first judged by whether its words can be spelt in one language, and the
library then chooses among the scripts that remain.
"""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

MAX_WORDS = 1000  # distinct words sampled
WORD = re.compile(rb"[@-~\x80-\xff]+")  # takes in the second bytes of double-byte code pages

_WESTERN = (
    "áàâãçéêíóôõúüºª",  # Portuguese
    "áéíñóúüºª¿¡",  # Spanish
    "àâçéèêëîïôœùûüÿ",  # French
    "äöüßé",  # German
    "àèéìòù",  # Italian
    "àçèéíïòóúü·",  # Catalan
    "åäöé",  # Swedish, Finnish
    "åæøé",  # Danish, Norwegian
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_CYRILLIC = "".join(map(chr, range(0x430, 0x450)))
# Letters beyond ASCII, by language. Of two readings that are equally good, the earlier is taken.
_LATIN = (
    ("cp1252", _WESTERN),
    ("cp1250", _CENTRAL),
    ("cp1254", ("çğ\u0131İöşüâî",)),
    ("cp1257", ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")),
    ("cp1252", ("áæðéíóöúýþ",)),  # Icelandic, which is what Turkish looks like in this code page
    ("cp850", _WESTERN),
    ("mac_roman", _WESTERN),
    ("cp852", _CENTRAL),
    ("iso8859_2", _CENTRAL),
)
_OTHER = (
    ("cp1251", (_CYRILLIC + "ё", _CYRILLIC + "\u0456їєґў", _CYRILLIC + "ђ\u0458љњћџ")),
    ("cp1253", ("".join(map(chr, range(0x3AC, 0x3CF))).replace("ΰ", ""),)),
    ("cp1255", ("".join(map(chr, range(0x5D0, 0x5EB))),)),
    ("cp1256", ("".join(map(chr, range(0x621, 0x64B))) + "پچژگک",)),
    ("cp866", (_CYRILLIC + "ё",)),
    ("cp874", ("".join(map(chr, range(0xE01, 0xE4E))),)),
)
# The first bytes of everyday characters, and the least second byte.
_DOUBLE_BYTE = {
    "cp932": (range(0x81, 0x99), 0x40),
    "cp949": (range(0xB0, 0xC9), 0xA1),
    "gb18030": (range(0xB0, 0xD8), 0xA1),
    "cp950": (range(0xA4, 0xC7), 0x40),
}
_SIGNS = "\u00a0\u2013\u2014\u2018\u2019“”„«»…°€£№"
# Where Western languages never put a letter, but Central European text read as Western does.
_MISPLACED = re.compile(r"õ(?!e)|[ìù][a-z]|ñ(?![aeiouáéíóú])|[èø][aeiouáí]|iæ|[a-z][ºª][a-z]|[a-z][¿¡£]")


class Guess(NamedTuple):
    encoding: str
    doubtful: bool
    example: str  # a word that depends on the guess


def guess_code_page(words: list[bytes]) -> Guess:
    """The likeliest code page that can decode all of `words`, each of which has bytes beyond ASCII."""
    content = b" ".join(words)
    words = [word[:200] for word in words[:MAX_WORDS]]
    sample = b" ".join(words)
    present = bytes(byte for byte in range(128, 256) if byte in content)
    scores: list[tuple[str, float]] = []
    for page, alphabets in (*_LATIN, *_OTHER):
        if decodes(present, page):
            scores.append((page, _alphabet_score(sample.decode(page), page, alphabets)))
    scores += [
        (page, _double_byte_score(sample.decode(page, "replace"), page))
        for page in _DOUBLE_BYTE
        if decodes(content, page)
    ]
    best = max(score for _, score in scores)
    # Names from several languages share a file, so a rarer code page must be clearly better.
    close = [page for page, score in scores if score >= best - (0.15 if best < 1 else 0.02)]
    page = close[0] if is_latin(close[0]) else _likeliest_script(sample, close)
    for word in words:
        if len({word.decode(rival, "replace") for rival in close}) > 1:
            return Guess(page, True, word.decode(page, "replace"))
    return Guess(page, best < 0.9, words[0].decode(page, "replace"))


def foreign_words(content: bytes) -> list[bytes]:
    """The distinct words with bytes beyond ASCII."""
    return [word for word in dict.fromkeys(WORD.findall(content)) if not word.isascii()]


def is_latin(page: str) -> bool:
    return any(page == latin for latin, _ in _LATIN)


def decodes(content: bytes, page: str = "utf-8") -> bool:
    try:
        content.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _alphabet_score(text: str, page: str, alphabets: tuple[str, ...]) -> float:
    """1 if one alphabet spells all of `text` in well-formed words; less for each character that jars."""
    counts = Counter(char for char in text if not char.isascii())
    letters = [set(alphabet + alphabet.upper() + _SIGNS) for alphabet in alphabets]
    in_one = max(sum(n for char, n in counts.items() if char in known) for known in letters)
    in_any = sum(n for char, n in counts.items() if any(char in known for known in letters))
    odd = sum(_oddities(word, is_latin(page)) for word in text.split(" "))
    if alphabets is _WESTERN:
        odd += len(_MISPLACED.findall(text.lower()))
    return ((in_one + 3 * in_any) / 4 - odd) / counts.total()


def _oddities(word: str, latin: bool) -> int:
    foreign = sum(not char.isascii() and char.isalpha() for char in word)
    has_ascii = re.search("[A-Za-z]", word) is not None
    if (latin and foreign >= 3 and not has_ascii) or (not latin and has_ascii):
        return foreign
    odd = 0
    for before, char, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if not (before + char).isascii():
            odd += before.islower() and char.isupper()
            odd += char in "\u2013\u2014\u2018“”„«»…°€№" and before.isalpha() and after.isalpha()
            odd += char in "ςךםןףץ" and after.isalpha()  # these only end words
    return odd


def _double_byte_score(text: str, page: str) -> float:
    leads, least = _DOUBLE_BYTE[page]
    codes = [char.encode(page, "replace") for char in text if not char.isascii()]
    usual = sum(len(code) == 2 and code[0] in leads and code[1] >= least for code in codes)
    inside_words = len(re.findall(r"[A-Za-z][^\0-\x7f]|[^\0-\x7f][a-z]", text))
    return (usual - inside_words) / len(codes)


def _likeliest_script(sample: bytes, pages: list[str]) -> str:
    from charset_normalizer import from_bytes

    # Names have capitals. Without any, a script that has none is likelier than Cyrillic or Greek.
    capitalised = [page for page in pages if _is_capitalised(sample.decode(page, "replace"))]
    if capitalised and capitalised[0] == pages[0]:
        return pages[0]
    pages = [page for page in pages if not sample.decode(page, "replace").islower()] or pages
    if "cp949" in pages:  # Korean always passes for Chinese, but seldom the reverse
        pages = [page for page in pages if page not in ("gb18030", "cp950")]
    matches = from_bytes((sample + b" ") * (1 + 200 // len(sample)), cp_isolation=pages)
    fluency = {page: match.coherence for match in matches for page in match.could_be_from_charset}
    return max(pages, key=lambda page: fluency.get(page, -1))


def _is_capitalised(text: str) -> bool:
    return any(word.istitle() and unicodedata.category(word[-1]) == "Ll" for word in text.split())
