"""The CSV files that Dayfold writes for a person to fill in or correct."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from ...events.errors import DayfoldError
from ...projections.routines.plans.plan import Plan
from .rows import ERROR_COLUMN, Row, Sheet

# Without this mark, Excel takes UTF-8 for a legacy code page.
_BOM = "\ufeff"


def create_private(path: Path, text: str) -> None:
    """Writes a new file that only its owner can read. Raises `FileExistsError` rather than replace one."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    with open(os.open(path.expanduser(), flags, 0o600), "wb") as file:
        file.write(text.encode())


def _lines(records: Iterable[Sequence[str]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(records)
    return text.getvalue()


def template_of(plan: Plan) -> str:
    """The header of the plan's rows file."""
    if not plan.slots:
        raise DayfoldError("the plan has no slots, so there is nothing to fill in; drop --template")
    header = _lines([[slot.name for slot in plan.slots]])
    return header if header.isascii() else _BOM + header


class RejectedRows:
    """A file beside the rows file, with its columns and one more. Each row is on disk as soon as it is added."""

    def __init__(self, rows_file: Path, sheet: Sheet) -> None:
        self._rows_file, self._sheet = rows_file.expanduser(), sheet
        self._kept = [index for index, name in enumerate(sheet.header) if name != ERROR_COLUMN]
        self.path: Path | None = None
        if not os.access(self._rows_file.parent, os.W_OK):
            raise DayfoldError(f"--keep-going cannot write beside {rows_file}; copy it to a folder of your own")

    def add(self, row: Row, why: str) -> None:
        """`why` must begin with a word of ours, so that no text of a page becomes a formula."""
        if self.path is None:
            self.path = self._create()
        with self.path.open("a", encoding="utf-8", newline="") as file:
            file.write(self._line(row.cells, why))

    def _line(self, cells: Sequence[str], last: str) -> str:
        return _lines([[*(_as_text(cells[index]) for index in self._kept), last]], self._sheet.delimiter)

    def _create(self) -> Path:
        stem = self._rows_file.stem.partition(".rejected")[0]
        names = (f"{stem}.rejected{f'-{number}' if number > 1 else ''}.csv" for number in count(1))
        path = next(each for each in map(self._rows_file.with_name, names) if not os.path.lexists(each))
        create_private(path, _BOM + self._line(self._sheet.header, ERROR_COLUMN))
        return path


def _as_text(cell: str) -> str:
    """A spreadsheet would compute a cell that begins with an equals sign. The reader undoes this."""
    return '="{}"'.format(cell.replace('"', '""')) if cell.startswith("=") else cell
