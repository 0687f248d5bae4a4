"""Slot values, from flags and from a spreadsheet's CSV. No value is converted: each stays the text that it is."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...events.errors import DayfoldError
from ...events.text import clean
from ...projections.routines.names import slot_name
from ..system.text_files import read_text

MAX_BYTES = 10_000_000
MAX_ROWS = 10_000
MAX_VALUE = 20_000

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20
# How spreadsheets are made to keep leading zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


class Row(NamedTuple):
    values: dict[str, str]
    # Counted from 1 below the header, without blank rows. Both are 0 when there is no file.
    number: int = 0
    line: int = 0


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


def read_rows(path: Path, slots: Sequence[str]) -> tuple[list[Row], int]:
    """The rows, and how many lines of text stood above the header."""
    text = read_text(path, "rows file", MAX_BYTES)
    if text.startswith("PK\x03\x04"):
        raise DayfoldError(f"{path} is a workbook; save it as CSV UTF-8")
    spellings = {_loose(slot): slot for slot in slots}

    def slot_of(cell: str) -> str:
        return cell if cell in slots else spellings.get(_loose(cell[:200]), "") if cell else ""

    # The header is the line, and the delimiter the one, that names the most slots.
    best = (0, 0, ",")
    for delimiter in _DELIMITERS:
        with suppress(DayfoldError):
            for index, (_, cells) in enumerate(islice(_records(text, delimiter, path), _HEADER_WITHIN)):
                named = len(set(map(slot_of, cells)) - {""})
                if (named, -index) > (best[0], -best[1]):
                    best = (named, index, delimiter)
    if not best[0]:
        raise DayfoldError(f"{path} has no header that names a slot; begin it with a line of these: {listed(slots)}")
    records = islice(_records(text, best[2], path), best[1], None)
    _, header = next(records)
    columns = [slot_of(cell) for cell in header]
    for cell, slot in zip(header, columns, strict=True):
        if cell and not slot:
            raise DayfoldError(
                f"{path} has the column {clean(cell, 64)!r}, which is no slot; "
                f"remove it, or rename it to one of: {listed(slots)}"
            )
        if slot and columns.count(slot) > 1:
            raise DayfoldError(f"{path} has two columns for the slot {slot}; remove one")
    rows: list[Row] = []
    for line, cells in records:
        where = f"line {line} of {path}"
        if len(rows) == MAX_ROWS:
            raise DayfoldError(f"{path} is over the limit of {MAX_ROWS:,} rows; split it")
        if cells == header:
            raise DayfoldError(f"{where} repeats the header; remove it")
        if any(cells[len(columns) :]) or any(cell and not slot for cell, slot in zip(cells, columns, strict=False)):
            raise DayfoldError(f"{where} has a value under no column name; quote values that hold {best[2]!r}")
        cells += [""] * (len(columns) - len(cells))
        values = {
            slot: _checked(cell, f"{slot} on {where}") for slot, cell in zip(columns, cells, strict=False) if slot
        }
        rows.append(Row(values, len(rows) + 1, line))
    if not rows:
        raise DayfoldError(f"{path} has no row below its header; add one")
    return rows, best[1] - text.lower().startswith("sep=")


def _loose(name: str) -> str:
    return slot_name(name, name).replace("_", "")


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
            cells = [found[1] if (found := _TEXT_FORMULA.fullmatch(cell)) else cell for cell in map(str.strip, record)]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise DayfoldError(f"line {line} of {path} is not CSV ({clean(error)}); check its quotes") from error
