"""Slot values, from flags and from a spreadsheet's CSV. No value is converted: each stays the text that it is."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...events.errors import DayfoldError
from ...events.text import clean
from ...projections.routines.mining.names import slot_name
from ..system.text_files import read_text
from .code_pages import decode_legacy

MAX_BYTES = 10_000_000
MAX_ROWS = 10_000
MAX_VALUE = 20_000
MAX_LINE = 500_000
# A worksheet has no more.
MAX_COLUMNS = 16_384
# Where a file of rejected rows says why. It is passed over when that file is read.
ERROR_COLUMN = "dayfold_error"

_DELIMITERS = ",;\t|"
_HEADER_WITHIN, _HEADER_CHARACTERS = 20, 100_000
# How spreadsheets are made to keep leading zeros.
_TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*+)"')


class Row(NamedTuple):
    values: dict[str, str]
    # Counted from 1 below the header, without blank rows. Both are 0 when there is no file.
    number: int = 0
    line: int = 0
    # As they stand in the file.
    cells: Sequence[str] = ()


class Sheet(NamedTuple):
    rows: list[Row]
    header: list[str]
    delimiter: str
    # What the user should know of how the file was read.
    remarks: list[str]
    # The columns that are no slot, and those of them that have a value.
    unused: list[str]
    unused_with_values: list[str]


def listed(slots: Sequence[str]) -> str:
    return ", ".join(slots[:30]) + (", …" if len(slots) > 30 else "") or "none"


def read_pairs(pairs: Sequence[str], slots: Sequence[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise DayfoldError("a --slot has no '='; write --slot NAME=VALUE")
        if name not in slots:
            raise DayfoldError(f"the plan has no slot {clean(name, 64)!r}; its slots are: {listed(slots)}")
        if name in values:
            raise DayfoldError(f"the slot {name} is given twice; give it once")
        values[name] = _checked(value, f"the slot {name}")
    return values


def _checked(value: str, what: str) -> str:
    if len(value) > MAX_VALUE:
        raise DayfoldError(f"{what} is over the limit of {MAX_VALUE:,} characters; shorten it")
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]", value):
        raise DayfoldError(f"{what} holds a control character; remove it")
    return value.replace("\r\n", "\n").replace("\r", "\n")


def _read(path: Path, encoding: str) -> tuple[str, list[str]]:
    try:
        return read_text(path, "rows file", MAX_BYTES), []
    except DayfoldError as error:
        cause = error.__cause__
        if not isinstance(cause, UnicodeDecodeError) or cause.encoding != "utf-8":
            raise
        raw = cause.object
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DayfoldError(f"{path} is a workbook; save it as CSV UTF-8")
    try:
        text, remark = (raw.decode(encoding), "") if encoding else decode_legacy(raw, str(path))
    except (LookupError, UnicodeError) as error:
        raise DayfoldError(f"{path} cannot be read as {clean(encoding, 30)}; give a name such as cp1252") from error
    return text.replace("\r\n", "\n").replace("\r", "\n"), [remark] if remark else []


def _has_long_line(text: str) -> bool:
    start = 0
    while len(text) - start > MAX_LINE:
        if not (start := text.rfind("\n", start, start + MAX_LINE + 1) + 1):
            return True
    return False


def read_rows(path: Path, slots: Sequence[str], encoding: str = "") -> Sheet:
    """`encoding` is that of a file that is not Unicode; without it, such a file must allow only one reading."""
    text, remarks = _read(path, encoding)
    if _has_long_line(text):
        raise DayfoldError(f"{path} has a line of over {MAX_LINE:,} characters; give each row a line of its own")
    if text.startswith("PK\x03\x04"):
        raise DayfoldError(f"{path} is a workbook; save it as CSV UTF-8")
    spellings = {loose_name(slot): slot for slot in slots}

    def slot_of(cell: str) -> str:
        return cell if cell in slots else spellings.get(loose_name(cell[:200]), "") if cell else ""

    # The header is the line, and the delimiter the one, that names the most slots.
    best, head = (0, 0, ","), text[:_HEADER_CHARACTERS]
    for delimiter in _DELIMITERS:
        with suppress(DayfoldError):
            for index, (_, cells) in enumerate(islice(_records(head, delimiter, path), _HEADER_WITHIN)):
                named = len(set(map(slot_of, set(cells[:1000]))) - {""})
                if (named, -index) > (best[0], -best[1]):
                    best = (named, index, delimiter)
    if not best[0]:
        raise DayfoldError(f"{path} has no header that names a slot; begin it with a line of these: {listed(slots)}")
    records = islice(_records(text, best[2], path), best[1], None)
    _, header = next(records)
    columns = [slot_of(cell) for cell in header]
    if twice := next((slot for slot in slots if columns.count(slot) > 1), None):
        raise DayfoldError(f"{path} has two columns for the slot {twice}; remove one")
    if (above := best[1] - text[:4].lower().startswith("sep=")) > 0:
        remarks.append(f"lines above the header of {path} that were left out: {above}")
    extra = [cell for cell, slot in zip(header, columns, strict=True) if cell and not slot and cell != ERROR_COLUMN]
    if extra:
        unused = [slot for slot in slots if slot not in columns]
        hint = f"; these slots have no column: {listed(unused)}" if unused else ""
        names = listed([repr(clean(cell, 64)) for cell in extra])
        remarks.append(f"ignoring the column {names} of {path}, which is no slot{hint}")
    rows: list[Row] = []
    for line, cells in records:
        where = f"line {line} of {path}"
        if len(rows) == MAX_ROWS:
            raise DayfoldError(f"{path} is over the limit of {MAX_ROWS:,} rows; split it")
        if cells == header:
            raise DayfoldError(f"{where} repeats the header; remove it")
        if any(cells[len(columns) :]) or any(cell and not name for cell, name in zip(cells, header, strict=False)):
            raise DayfoldError(f"{where} has a value under no column name; quote values that hold {best[2]!r}")
        cells += [""] * (len(columns) - len(cells))
        values = {
            slot: _checked(cell, f"{slot} on {where}") for slot, cell in zip(columns, cells, strict=False) if slot
        }
        rows.append(Row(values, len(rows) + 1, line, cells[: len(columns)]))
    if not rows:
        raise DayfoldError(f"{path} has no row below its header; add one")
    filled = [name for at, name in enumerate(header) if name in extra and any(row.cells[at] for row in rows)]
    return Sheet(rows, header, best[2], remarks, extra, filled)


def sheet_of(records: Sequence[Mapping[str, str]], slots: Sequence[str]) -> Sheet:
    """From an agent, which gives each row as an object."""
    if not 0 < len(records) <= MAX_ROWS:
        raise DayfoldError(f"give 1 to {MAX_ROWS:,} rows, each with values for these slots: {listed(slots)}")
    header, spellings = list(dict.fromkeys(key for each in records for key in each)), {loose_name(s): s for s in slots}
    columns = {key: key if key in slots else spellings.get(loose_name(key[:200]), "") for key in header}
    rows = [
        Row(
            {columns[key]: _checked(each[key], f"{key[:64]} in row {number}").strip() for key in each if columns[key]},
            number,
            number,
        )
        for number, each in enumerate(records, 1)
    ]
    extra = [key for key in header if not columns[key]]
    return Sheet(rows, header, ",", [], extra, [key for key in extra if any(each.get(key) for each in records)])


def loose_name(name: str) -> str:
    return slot_name(name, name).replace("_", "")


def _plain(cell: str) -> str:
    return found[1].replace('""', '"') if cell[:1] == "=" and (found := _TEXT_FORMULA.fullmatch(cell)) else cell


def _records(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not blank, with the line on which it begins."""
    # Strict parsing finds an unclosed quote, but would trip on spaces after a closed one.
    if re.search(rf'" +({re.escape(delimiter)}|$)', text, re.M):
        mark = re.escape(delimiter)
        text = re.sub(rf'(?m)(?:^|(?<={mark})) *+("(?:[^"]++|"")*+") *', r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            if len(record) > MAX_COLUMNS:
                raise DayfoldError(f"line {line} of {path} is over the limit of {MAX_COLUMNS:,} columns; shorten it")
            if any(record) and any(cells := [_plain(cell) for cell in map(str.strip, record)]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise DayfoldError(f"line {line} of {path} is not CSV ({clean(error)}); check its quotes") from error
