"""Bytes to text: by the file's own mark, else as UTF-8, else in the code page whose letters make sense."""

import codecs
import re
from collections import Counter
from itertools import pairwise

from semirep.errors import SemirepError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("áéíóúüñçàèòï", "àâçéèêëîïôùûüœ", "äöüßé", "áâãàçéêíóôõú", "åäöæøé", "âêéëèïôûú", "áðéíóúýþæö")
# For each code page, the letters beyond ASCII of the languages written in it. The first wins a tie.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",),
    "cp1253": ("αβγδεζηθικλμνξοπρστυφχψωςάέήίόύώϊϋ",),
    "cp1254": ("çğıöşüâİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_PUNCTUATION = "°ºª\xa0–—’‘“”«»·²€©´"


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be inferred."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if chosen is None and data[:200].count(0) > len(data[:200]) // 4:
        chosen = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(chosen or "utf-8").removeprefix("\ufeff"), None
    except LookupError:
        raise SemirepError(f"problem.encoding={encoding} is not a known encoding") from None
    except UnicodeError as error:
        if chosen is not None:
            raise SemirepError(f"it is not {chosen} text: {error}") from None
    if re.search(rb"[\xc3-\xc5][\x80-\xbf][a-z]", data):
        raise SemirepError("it mixes UTF-8 with another encoding: save it again as UTF-8, or set problem.encoding")
    sample = b" ".join([word for word in re.split(rb"[\s;,]", data[:2_000_000]) if not word.isascii()][:5000])
    page = max(_ALPHABETS, key=lambda page: _sense(sample.decode(page, errors="replace"), page))
    try:
        return data.decode(page), page
    except UnicodeError:
        raise SemirepError("its encoding is not recognised: save it as UTF-8, or set problem.encoding") from None


def _sense(text: str, page: str) -> float:
    """The share of the unusual characters that belong to one language."""
    unusual = Counter(re.findall(f"[^\x00-\x7f{_PUNCTUATION}]", text))
    known = max(
        sum(count for letter, count in unusual.items() if letter in letters or letter.lower() in letters)
        for letters in _ALPHABETS[page]
    )
    # Greek and Cyrillic letters do not mix with Latin ones, and a capital does not follow a small letter.
    foreign = page in ("cp1251", "cp1253")
    odd = len(re.findall("[A-Za-z][Ά-ӿ]|[Ά-ӿ][A-Za-z]" if foreign else "[À-ž]{4}", text))
    odd += sum(one.islower() and other.isupper() and not other.isascii() for one, other in pairwise(text))
    return (known - odd) / max(unusual.total(), 1) + (0.05 if page == "cp1252" else 0)
