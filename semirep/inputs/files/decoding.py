"""Decode bytes by the user's setting or the byte order mark, else as UTF-8, else in the likeliest code page.

On short lists of names, the detecting libraries tell other scripts apart well and Latin code pages badly, and a count
of each language's letters does the reverse. So we use each where it is good, and ask the user when in doubt.
"""

import codecs
import re
from collections import Counter
from contextlib import suppress
from itertools import pairwise
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.overrides import override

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
    "cp1254": ("çğıöşüâİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_PUNCTUATION = "°ºª\xa0–—’‘“”«»·²€©´"
_OTHER_SCRIPTS = (
    "cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874", "gb18030", "cp950", "cp932", "euc_jp", "cp949"
)  # fmt: skip


def decode(data: bytes, encoding: str | None, key: str = "problem.encoding") -> tuple[str, str | None]:
    """Return the text, and the code page if it had to be inferred. `key` is the setting that names the encoding."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding:
        try:
            family = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise SemirepError(f"{key}={encoding} is not a known encoding") from None
        if marked and not family.startswith(marked.removesuffix("-sig")):
            raise SemirepError(f"its first bytes mark it as {marked.removesuffix('-sig')}: leave out {key}={encoding}")
    chosen = marked or encoding
    if chosen is None and data[:200].count(0) > len(data[:200]) // 4:
        chosen = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(chosen or "utf-8").removeprefix("\ufeff"), None
    except LookupError:
        raise SemirepError(f"{key}={encoding} is not an encoding of text") from None
    except UnicodeError as error:
        if chosen is not None:
            raise SemirepError(f"it is not {chosen} text: {error}") from None
    page = _code_page(data, key)
    try:
        return data.decode(page), page
    except UnicodeError:
        raise SemirepError(f"its encoding is not recognised: save it as UTF-8, or set {key}") from None


def decode_cells(columns: list[list[Any]], encoding: str | None, key: str) -> tuple[list[list[Any]], str | None]:
    """Decode cells that were read as Latin-1, and so still hold their bytes. A field may end in mid-letter."""
    cells = {cell: cell.encode("latin-1") for column in columns for cell in column if isinstance(cell, str)}
    page = None
    if encoding is None:
        try:
            return _decoded_cells(columns, cells, "utf-8"), None
        except UnicodeError:
            page = _code_page(b"\n".join(cells.values()), key)
    try:
        return _decoded_cells(columns, cells, encoding or str(page)), page
    except LookupError:
        raise SemirepError(f"{key}={encoding} is not a known encoding") from None
    except UnicodeError as error:
        raise SemirepError(f"its texts are not {encoding or page}: {error}; set {key}") from None


def _decoded_cells(columns: list[list[Any]], cells: dict[str, bytes], encoding: str) -> list[list[Any]]:
    longest = {len(cell) for column in columns for cell in [max(map(str, column), key=len, default="")]}
    texts = {
        cell: codecs.getincrementaldecoder(encoding)().decode(data, final=len(data) not in longest)
        for cell, data in cells.items()
    }
    # If cutting was all that made it UTF-8, it is a code page whose accented letters end some names.
    if encoding == "utf-8" and all(text.isascii() for text in texts.values()):
        b"".join(cells.values()).decode("utf-8")
    return [[texts[cell] if isinstance(cell, str) else cell for cell in column] for column in columns]


def _code_page(data: bytes, key: str) -> str:
    unusual = [word for word in re.split(rb'[\s;,"]', data[:2_000_000]) if not word.isascii()][:5000]
    sample = b" ".join(unusual or [word for word in data.split() if not word.isascii()][:5000])
    # In a Latin script most letters of a word are ASCII, and those that are not seldom stand in a row.
    is_latin = 2 * sum(map(len, re.findall(rb"[\x80-\xff]{2,}", sample))) < len(sample.replace(b" ", b""))
    sense = {page: _single_language_share(sample.decode(page, errors="replace"), page) for page in _ALPHABETS}
    latin = sorted(sense, key=lambda page: -sense[page])
    if re.search(rb"(?<![\x80-\xff])[a-z][\xc3-\xc5][\x80-\xbf][a-z]|\b[A-Z][\xc3-\xc5][\x80-\xbf][a-z]{2}", data):
        raise SemirepError(f"it mixes UTF-8 with another encoding: save it again as UTF-8, or set {key}")
    if is_latin and (
        sense[latin[0]] >= 0.8 or (latin[0] == "cp1252" and sense["cp1252"] >= 0.5)
    ):  # or several languages
        return latin[0]
    firsts, seconds = _detected(sample)
    # On a word or two, the libraries agree by chance.
    if len(set(sample.split())) > 2 and len(firsts) == 2 and sample.decode(firsts[0]) == sample.decode(firsts[1]):
        return firsts[0]
    pages = [*latin[:2], *firsts] if is_latin else [*firsts, *seconds, latin[0]]
    readings: dict[str, str] = {}
    for page in pages:
        with suppress(UnicodeError):
            data.decode(page)
            readings.setdefault(" ".join(sample.decode(page, errors="replace").split()[:3]), page)
    if not readings:
        raise SemirepError(f"its encoding is not recognised: save it as UTF-8, or set {key}")
    choices = "; ".join(f"{_advice(key, page)} if it reads {brief(text)}" for text, page in list(readings.items())[:5])
    raise SemirepError(f"its encoding is in doubt: add {choices}")


def _advice(key: str, page: str) -> str:
    """Return how to set an encoding. A layer has no key for it: it goes in the mapping that names the file."""
    return f"{page} as the {key}" if " " in key else override(key, page)


def _detected(sample: bytes) -> tuple[list[str], list[str]]:
    """Return each of two libraries' best guess among the non-Latin code pages, and then their next best guesses."""
    import chardet
    import charset_normalizer

    one = [guess["encoding"] or "" for guess in chardet.detect_all(sample, ignore_threshold=True)]
    other = [match.encoding for match in charset_normalizer.from_bytes(sample, cp_isolation=list(_OTHER_SCRIPTS))]
    rankings = [[page for name in names if (page := _same_reading(sample, name))] for names in (one, other)]
    return [ranking[0] for ranking in rankings if ranking], [page for ranking in rankings for page in ranking[1:3]]


def _same_reading(sample: bytes, name: str) -> str | None:
    """Return our code page that decodes the sample as the named encoding does, if there is one."""
    for page in _OTHER_SCRIPTS:
        with suppress(UnicodeError, LookupError):
            if sample.decode(page) == sample.decode(name):
                return page
    return None


def _single_language_share(text: str, page: str) -> float:
    """Score a code page by the share of the text's non-ASCII characters that belong to a single language."""
    unusual = Counter(re.findall(f"[^\x00-\x7f{_PUNCTUATION}]", text))
    foreign = min(
        sum(count for letter, count in unusual.items() if letter not in letters and letter.lower() not in letters)
        for letters in _ALPHABETS[page]
    )
    # Accented letters do not stand four in a row, and a capital does not follow a small letter.
    odd = len(re.findall("[À-ž]{4}", text))
    odd += sum(one.islower() and other.isupper() and not other.isascii() for one, other in pairwise(text))
    return 1 - (foreign + odd) / max(unusual.total(), 1) + (0.05 if page == "cp1252" else 0)
