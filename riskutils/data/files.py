"""Open a file of any usual encoding, separator or container as grids of text cells."""

import codecs
import csv
import gzip
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from riskutils.data.dates import is_date
from riskutils.data.grid import Grid, NoTableError, StoredNumber
from riskutils.data.numbers import is_number
from riskutils.errors import InputError

MAX_BYTES = 500_000_000
MAX_CELLS = 30_000_000

# In order of preference: a comma is the likeliest to be part of a number.
SEPARATORS = "\t;|,"
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"
SAVE_AS = "save it as CSV or .xlsx"

NumberedRows = Iterable[tuple[int, list[str]]]


def read_grids(path: Path) -> list[Grid]:
    """One grid for a text file, or one for each visible sheet of a workbook."""
    name = path.name
    try:
        _check_size(name, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror})") from None
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            _check_size(name, sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" in archive.namelist():
                return _workbook_grids(name, data)
            data = _only_member(name, archive)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
        raise InputError(f"{name}: damaged or cut short; download or save it again") from None
    _check_size(name, len(data))
    text, guessed = _decode(name, data)
    del data
    grid = _text_grid(name, text)
    if guessed:
        grid.note("not UTF-8, so read as Windows-1252; if a name looks wrong, save it as UTF-8")
    return [grid]


def _check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: larger than the limit of {MAX_BYTES / 1e6:g} MB; "
            "keep only the instruments and dates you need"
        )


def _only_member(name: str, archive: zipfile.ZipFile) -> bytes:
    members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
    if "mimetype" in members or "[Content_Types].xml" in members:
        raise NoTableError(f"{name}: this document format is not read; {SAVE_AS}")
    if len(members) != 1:
        raise NoTableError(f"{name}: an archive of {len(members)} files; unpack it into a folder")
    return archive.read(members[0])


def _decode(name: str, data: bytes) -> tuple[str, bool]:
    """The text, and whether its code page had to be assumed."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise NoTableError(f"{name}: an old .xls or password-protected workbook; {SAVE_AS}")
    encoding = next((e for mark, e in BYTE_ORDER_MARKS.items() if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise NoTableError(f"{name}: damaged, or not a text file; {SAVE_AS}") from None
        text, guessed = _mixed_text(data), True
    for character in INVISIBLE:
        text = text.replace(character, "")
    text = text.rstrip("\0")
    if "\0" in text or text.startswith("%PDF"):
        raise NoTableError(f"{name}: not a text file or a workbook; {SAVE_AS}")
    if re.match(r'\s*(<(!doctype|html|\?xml|table|head)|\[?\s*\{\s*")', text[:200], re.IGNORECASE):
        raise NoTableError(f"{name}: a web page, XML or JSON rather than a table; {SAVE_AS}")
    return text, guessed


def _mixed_text(data: bytes) -> str:
    """Each line as UTF-8 if it can be, since files get appended to by different programs."""
    lines = []
    for line in data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252", "replace"))
    return "".join(lines)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n", text))


def _split(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The separator under which most rows hold a whole number or date."""
    sample = [line[:2000] for line in islice(filter(str.strip, _lines(text)), 60)]

    def score(separator: str) -> int:
        total = 0
        for line in sample:
            row = [cell.strip() for cell in next(_split([line], separator))][:30]
            if len(row) > 1 and not row[0].endswith((",", ";")):
                total += any(map(is_number, row)) + any(map(is_date, row))
        return total

    best = max(SEPARATORS, key=score)
    if score(best):
        return best
    return " " if score(" ") else max(",;\t|", key="".join(sample).count)


def _text_rows(name: str, text: str, separator: str) -> NumberedRows:
    reader = _split(_lines(text), separator)
    swallowed_row = re.compile(rf"[\r\n].*{re.escape(separator)}\s*-?[\d.]+\s*(?:[,;|\t\r\n]|$)")
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and any(map(swallowed_row.search, row)):
                raise csv.Error
            yield line, list(map(str.strip, row))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a cell runs on past its row; close or remove its quotation mark"
        ) from None


def _text_grid(name: str, text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text)
    if declared and declared[1] in SEPARATORS:
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    grid = _grid(name, _text_rows(name, text, separator))
    if not grid.cells.size:
        raise NoTableError(f"{name}: the file is empty; download or save it again")
    return replace(grid, separator=separator)


def _grid(source: str, numbered_rows: NumberedRows) -> Grid:
    lines, rows, width = [], [], 0
    for line, row in numbered_rows:
        if any(row):
            lines.append(line)
            rows.append(row)
            width = max(width, len(row))
            if width * len(rows) > MAX_CELLS:
                raise InputError(
                    f"{source}: more than the limit of {MAX_CELLS:,} cells; "
                    "keep only the instruments and dates you need"
                )
    cells = np.full((len(rows), width), "", dtype=object)
    for position, row in enumerate(rows):
        cells[position, : len(row)] = row
    return Grid(source, cells, np.array(lines), np.array([len(row) for row in rows]))


def _workbook_grids(name: str, data: bytes) -> list[Grid]:
    import openpyxl

    grids = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs record the wrong extent
                rows = ([_cell_text(cell) for cell in row] for row in sheet.iter_rows())
                source = name if len(sheets) == 1 else f"{name}, sheet {sheet.title!r}"
                grid = _grid(source, enumerate(rows, start=1))
                if grid.cells.size:
                    grids.append(replace(grid, sheet=sheet.title, line_word="row"))
    except InputError:
        raise
    except Exception:  # openpyxl has no error class of its own for a malformed workbook
        raise InputError(f"{name}: the workbook is damaged; save it again, or as CSV") from None
    if not grids:
        raise NoTableError(f"{name}: the workbook is empty; download or save it again")
    if len(grids) == 1 and grids[0].cells.shape[1] == 1:
        # A CSV file opened under another locale lands whole in the first column.
        return [_text_grid(name, "\n".join(grids[0].cells[:, 0]))]
    return grids


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return StoredNumber(f"{value * 100:.15g}%")
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, date):
        return value.isoformat()
    return str(value).translate(dict.fromkeys(map(ord, INVISIBLE))).strip()
