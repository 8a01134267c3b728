"""A table file as grids of cells: one for each sheet of a workbook, or for each way to split a text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.inputs.files import parquet
from semirep.inputs.files.decoding import decode
from semirep.inputs.files.limited_reading import chunks, open_zip, unpacked
from semirep.inputs.files.other_formats import refuse_other_formats

Rows = Sequence[Sequence[Any]]
HEAD_ROWS = 60
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_GEONAMES = (
    "geonameid,name,ascii,alternates,latitude,longitude,feature_class,feature_code,country_code,cc2,"
    "admin1,admin2,admin3,admin4,population,elevation,dem,timezone,modified"
)


@dataclass(frozen=True)
class Sheet:
    """Cells are text, or in a workbook also numbers and dates. An empty cell is the empty text."""

    rows: Rows
    form: str
    """How the file was read. It completes the note "read as …", as in "a table separated by semicolons"."""
    is_text: bool = False
    first_row: int = 1
    """The number by which the user knows `rows[0]`."""
    where: dict[str, str] = field(default_factory=dict)
    name: str = ""


@dataclass(frozen=True)
class TextSheet:
    """One way to split a text. The whole text is split only if a header is found in its first rows."""

    text: str
    delimiter: str
    form: str
    first_row: int

    def split(self, most: int | None = None) -> Sheet:
        text = self.text if most is None else self.text[:1_000_000]
        if self.delimiter == " " and re.search(r"\S {2,}\S", text[:10_000]):
            text = re.sub(r" {2,}", "\x1f", re.sub(r"(?m)^ +| +(?=\r?$)", "", text))
        delimiter = "\x1f" if self.delimiter == " " and "\x1f" in text else self.delimiter
        stream = io.StringIO(text, newline="")
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        rows: list[list[str]] = []
        usual_limit = csv.field_size_limit(limits.FILE_BYTES)  # a polygon may stand in one cell
        try:
            rows.extend(islice(reader, most))
        except csv.Error as error:
            if most is None:
                raise SemirepError(f"row {len(rows) + self.first_row}: {error}; is a quote left open?") from None
        finally:
            csv.field_size_limit(usual_limit)
        if most is None and reader.line_num > len(rows):
            _refuse_swallowed_rows(rows, delimiter, self.first_row)
        return Sheet(rows, self.form, True, self.first_row)


def _refuse_swallowed_rows(rows: list[list[str]], delimiter: str, first_row: int) -> None:
    """Raise an error if a quoted cell holds whole rows, which points to a stray quote."""
    enough = max(max(map(len, rows)) - 1, 1)
    for number, row in enumerate(rows, first_row):
        if any(re.search("[\r\n]", cell) and cell.count(delimiter) >= enough for cell in row):
            raise SemirepError(f"row {number}: a quote is opened and not closed")


def read_sheets(path: Path, encoding: str | None, sheet: str | None, group: str) -> Iterator[Sheet | TextSheet]:
    """Return the file's sheets. Detect the format from the content, as many '.xls' files are really text."""
    refuse_other_formats(path, "as xlsx or CSV")
    magic = next(chunks(path), b"")[:8]
    if magic.startswith(parquet.MAGIC):
        if encoding or sheet:
            raise SemirepError(f"Parquet has no sheets and states its own encoding: leave out both under {group}")
        return iter([_parquet(path)])
    if magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        if encoding:
            raise SemirepError(f"a workbook states its own encoding: leave out {group}.encoding")
        return _workbook(path, sheet, zipped=magic.startswith(b"PK"))
    if sheet is not None:
        raise SemirepError("it is a text file, which has no sheets")
    return _text(path, encoding, f"{group}.encoding")


def _parquet(path: Path) -> Sheet:
    with parquet.opened(path) as file:
        columns = parquet.read_columns(path, file)
    cells = (list(map(as_cell, column)) for column in columns.values())
    return Sheet([list(columns), *zip(*cells, strict=True)], "Parquet", first_row=0)


def as_cell(value: object) -> object:
    """Return a database's value as a workbook would hold it."""
    if value is None or value != value:  # NaN
        return ""
    return value if isinstance(value, str | int | float) else str(value)


def _text(path: Path, encoding: str | None, key: str) -> Iterator[Sheet | TextSheet]:
    lines = cells = 0
    for chunk in chunks(path):
        lines += max(chunk.count(b"\n"), chunk.count(b"\r"))
        cells += max(chunk.count(mark) for mark in b"\t;,|")
        _check_extent(lines, cells // 4)  # a text's cells are a quarter the size of a workbook's
    text, page = decode(path.read_bytes(), encoding, key)
    text = text.rstrip("\x1a\0")
    if not text.strip():
        raise SemirepError("it is empty")
    if "\0" in text or text.lstrip()[:5].lower() in ("<?xml", "<html", "<!doc"):
        raise SemirepError("it is not a table: use CSV, TSV, text, xlsx, xls or ods")
    guessed = f", in the encoding {page} (to change it, set {key})" if page else ""
    if unwrapped := _unwrapped(text):
        text, guessed = unwrapped, f", with each whole row in quotes{guessed}"
    if re.match(r"\d+(\t[^\t\r\n]*){3}(\t-?[\d.]+){2}\t[A-Z]?(\t[^\t\r\n]*){12}(\r|\n|$)", text):
        rows = [_GEONAMES.split(","), *(line.split("\t") for line in re.split("\r\n|\r|\n", text))]
        yield Sheet(rows, "a GeoNames dump" + guessed, True, 0, {"feature_class": "P"})
    elif declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        yield TextSheet(text[declared.end() :], declared[1], f"a table separated by {declared[1]!r}{guessed}", 2)
    else:
        for delimiter, name in _DELIMITERS.items():
            if delimiter in text[:100_000]:
                yield TextSheet(text, delimiter, f"a table separated by {name}{guessed}", 1)


def _unwrapped(text: str) -> str | None:
    """Return the text without the quotes around each whole row, or None if it has none.

    A spreadsheet saves a file like this if it took each row for a single cell.
    """
    whole = r'"((?:[^"\r\n,;\t]|"")*+[,;\t](?:[^"\r\n]|"")*+)"[,;]*'
    lines = text[:10_000].splitlines()[:5]
    if len(lines) < 2 or not all(re.fullmatch(whole, line) for line in lines[: max(len(lines) - 1, 2)]):
        return None
    text = re.sub(rf"(?m)^{whole}(?=\r|$)", lambda row: row[1].replace('""', '"'), text)
    # Where every cell was quoted, the first has lost its quotes, and it may hold the separator.
    if all_quoted := re.match(r'[^"\r\n,;\t]*([,;\t])"[^"\r\n]*"(?:\1"[^"\r\n]*")*(?=\r|\n)', text):
        mark, others = all_quoted[1], all_quoted[0].count('"') // 2
        return re.sub(rf'(?m)^([^"\r\n]*)((?:{mark}"[^"\r\n]*"){{{others}}})(?=\r|$)', r'"\1"\2', text)
    return text


def _workbook(path: Path, wanted: str | None, *, zipped: bool) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if zipped:
        _check_zipped_sheets(path)
    try:
        with path.open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        names = [each.name for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if wanted is not None and wanted not in names:
            raise SemirepError(f"it has no sheet {brief(wanted)}, only {', '.join(names)}")
        for name in names if wanted is None else [wanted]:
            yield Sheet(
                workbook.get_sheet_by_name(name).to_python(skip_empty_area=False),
                f"a workbook, sheet {name!r}",
                name=name,
            )
    except (SemirepError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise SemirepError(f"it is not a readable xlsx, xls or ods workbook: {first_line(error)}") from None


def _check_zipped_sheets(path: Path) -> None:
    """Check each sheet's extent. It is held as a full rectangle, so one distant cell could use up all memory."""
    with open_zip(path) as archive:
        for member in archive.namelist():
            if member == "content.xml":
                _check_ods(unpacked(path, archive, member))
            elif "worksheets/" in member and member.endswith(".xml"):
                rows = columns = 1
                for chunk in unpacked(path, archive, member):
                    for letters, digits in _far_cells(chunk):
                        column = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
                        rows, columns = max(rows, int(digits[:12])), max(columns, column)
                    _check_extent(rows, rows * columns)


def _check_ods(content: Iterator[bytes]) -> None:
    """Check an ODS file's extent, including repeated rows and cells but not the usual long blank tail."""
    row = column = width = 0
    rest = b""
    for chunk in content:
        whole, bracket, tail = (rest + chunk).rpartition(b"<")
        rest = (bracket + tail)[:10_000]
        for kind, attributes in re.findall(rb"<table:(table|table-row|(?:covered-)?table-cell)\b(?!-)([^>]*)", whole):
            repeated = re.search(rb"-repeated=.(\d{1,12})", attributes)
            times = int(repeated[1]) if repeated else 1
            if kind == b"table":
                row = width = 0
            elif kind == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value-type" in attributes:
                    width = max(width, column)
                    _check_extent(row, row * width)


def _far_cells(xml: bytes) -> list[tuple[bytes, bytes]]:
    """Return the cells of the last row, any beyond column Z or row 99,999, and the declared corner."""
    reference = rb'[":]([A-Z]{1,3})(\d+)"'
    found: list[tuple[bytes, bytes]] = re.findall(reference, xml[-3000:])
    found += re.findall(rb"dimension ref=\"\w+" + reference, xml[:3000])
    return found + re.findall(rb' r="([A-Z]{2,3}|[A-Z](?=\d{6}))(\d+)"', xml)


def _check_extent(rows: int, cells: int) -> None:
    if rows > limits.TABLE_ROWS + HEAD_ROWS:
        raise SemirepError(
            f"it has more rows than the limit of {limits.TABLE_ROWS:,}: save only those in and around your region"
        )
    if cells > limits.SHEET_CELLS:
        raise SemirepError("it has more cells than the limit: delete the columns and rows that are not needed")
