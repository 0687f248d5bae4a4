"""One bucket's events as the web UI exports them in CSV, also after a spreadsheet has saved the file."""

import ast
import csv
import io
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ....events.errors import SourceError
from .rows import as_object

_DELIMITERS = ",;\t"
_FILE_NAME = re.compile(r"(aw-(?:watcher|import)-.+?)(?:-\d{4}-\d\d-\d\d.*| ?\(\d+\))?")
# TRUE, as spreadsheets write it in their users' languages.
_TRUE = re.compile(
    r"true|1|wahr|vrai|verdade(i)?ro|vero|waar|prawda|pravda|sant|sann|sand|tosi|igaz|doğru|истина|істина|αληθ[εέ]ς"
)
_LOCAL_TIME = re.compile(r"(\d{1,4})([./-])(\d\d?)\2(\d{1,4}),? (\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?([ap]m)?", re.I)


def _column(name: str) -> str:
    return re.sub(r"^data[/._]", "", name.strip().lower())


def _header(text: str) -> tuple[str, str] | None:
    """The delimiter, and the text from the header on."""
    text = re.sub(r'\A\s*("?sep=.*\n)?', "", text, count=1)
    first = text[:4096].partition("\n")[0].replace('"', "")
    for delimiter in _DELIMITERS:
        if {"timestamp", "duration"} <= set(map(_column, first.split(delimiter))):
            return delimiter, text
    return None


def is_table(text: str) -> bool:
    return _header(text[:8192]) is not None


def bucket_name(file_stem: str) -> str:
    """The web UI puts it in the file's name, unless somebody has changed that."""
    named = _FILE_NAME.fullmatch(file_stem.removeprefix("aw-events-export-"))
    return named[1] if named else ""


def _number(text: str, delimiter: str) -> str:
    text = re.sub(r"[\s']", "", text)
    # Where commas part the columns, one before three digits groups thousands. Elsewhere it is the decimal mark.
    if text.rfind(".") > text.rfind(",") or (delimiter == "," and re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){2,}", text)):
        return text.replace(",", "")
    return text.replace(".", "").replace(",", ".")


def _iso_times(stamps: Sequence[str], name: str) -> list[str]:
    """Undoes a spreadsheet's own way of writing dates, where nothing that matters was lost."""
    found = [_LOCAL_TIME.fullmatch(stamp.strip()) for stamp in stamps]
    local = [each for each in found if each]
    cure = "export it again, and leave the timestamp column as text"
    if len({each[0] for each in local if not each[7]}) < sum(not each[7] for each in local):
        raise SourceError(f"the times in {name} have lost their seconds; {cure}")
    unordered = [(int(each[1]), int(each[3])) for each in local if len(each[1]) < 4 and each[2] != "."]
    month_first = any(second > 12 or each[8] for (_, second), each in zip(unordered, local, strict=False))
    if not month_first and all(first <= 12 for first, _ in unordered) and any(a != b for a, b in unordered):
        raise SourceError(f"the dates in {name} do not tell the day from the month; {cure}")
    month_first = month_first and all(first <= 12 for first, _ in unordered)

    def iso(parts: re.Match[str]) -> str:
        first, second, third, hour = int(parts[1]), int(parts[3]), int(parts[4]), int(parts[5])
        if len(parts[1]) == 4:
            year, month, day = first, second, third
        else:
            year, (month, day) = third % 100 + 2000, (first, second) if month_first else (second, first)
        hour = hour % 12 + 12 * (parts[8].lower() == "pm") if parts[8] else hour
        return f"{year}-{month:02}-{day:02}T{hour:02}:{parts[6]}{parts[7] or ''}"

    return [iso(parts) if parts else stamp for parts, stamp in zip(found, stamps, strict=True)]


def _fields_in(cell: str) -> dict[str, Any]:
    """A script that dumps events may leave their `data` in one column, as JSON or as Python prints it."""
    for parse in (json.loads, ast.literal_eval) if cell.lstrip().startswith("{") else ():
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            fields = as_object(parse(cell.strip())) or {}
            return {str(name): value for name, value in fields.items() if name not in ("id", "duration")}
    return {}


def read_events(text: str, name: str) -> list[dict[str, Any]]:
    """In the shape of a JSON export's events. `name` is for errors."""
    delimiter, text = _header(text) or (",", text)
    try:
        header, *rows = csv.reader(io.StringIO(text.replace("\0", ""), newline=""), delimiter=delimiter)
    except csv.Error as error:
        raise SourceError(f"{name} is not valid CSV ({error}); export it again") from error
    columns = list(map(_column, header))
    records = [dict(zip(columns, row, strict=False)) for row in rows if any(row)]
    events: list[dict[str, Any]] = []
    for data, stamp in zip(records, _iso_times([each.pop("timestamp", "") for each in records], name), strict=True):
        data.pop("", None)
        data |= _fields_in(data.pop("data", ""))
        for flag in data.keys() & {"incognito", "audible"}:
            data[flag] = str(bool(_TRUE.fullmatch(str(data[flag]).strip().lower())))
        duration = _number(data.pop("duration", ""), delimiter)
        events.append({"id": data.pop("id", None), "timestamp": stamp, "duration": duration, "data": data})
    return events
