"""Finding (id, answer) pairs in a file or a model's reply: JSON, JSON lines, CSV, or a line for each."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any, cast

from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.text import clean, normalize

MAX_BYTES = 4_000_000
_MAX_BROKEN = 1000
_ID_NAMES = ("id", "questionid", "qid")
_ANSWER_NAMES = ("answer", "answers", "response", "reply")
_ID = re.compile(r"[a-z]{1,20}-\d{8}-\d+", re.I)
_LINE = re.compile(rf"""[\s\d.)>*`"'|{{-]*({_ID.pattern})[*`"']*(?:\s*[:=|,;\u2013\u2014-]|\s|$)(.*)""", re.I)
_OPENING = re.compile(r"[\[{]")


class Found(Struct):
    pairs: list[tuple[str, str]] = []
    # Lines that look like an answer but cannot be read as one.
    broken: list[int] = []


class _Object(list[tuple[str, Any]]):
    """A JSON object with its repeated keys."""


def _label(name: str) -> str:
    return re.sub(r"[\W_]", "", normalize(clean(name)))


def _pair(name: object, answer: object) -> tuple[str, str]:
    if isinstance(answer, _Object):
        answer = next((value for key, value in answer if _label(key) in _ANSWER_NAMES), "(an object)")
    if isinstance(answer, list):
        answer = " or ".join(map(str, cast("list[object]", answer)))
    return normalize(clean(name)).strip("'`*") or "(no id)", clean(answer, 2000)


def _in_json(value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, _Object):
        names = [item for key, item in value if _label(key) in _ID_NAMES]
        answers = [item for key, item in value if _label(key) in _ANSWER_NAMES]
        if names and not any(pair for each in answers for pair in _in_json(each)):
            yield from (_pair(name, answer) for name in names for answer in answers or [None])
            return
        for key, item in value:
            if isinstance(item, list) and not _ID.fullmatch(key.strip()):
                yield from _in_json(cast("object", item))
            else:
                yield _pair(key, cast("object", item))
    elif isinstance(value, list):
        items = cast("list[object]", value)
        if len(items) == 2 and isinstance(items[0], str):
            yield _pair(*items)
        else:
            yield from (pair for item in items for pair in _in_json(item))


def _in_text(text: str) -> Found:
    """JSON wherever it stands, as in code fences, and then `id: answer` in what is left."""
    decoder = json.JSONDecoder(object_pairs_hook=_Object, parse_int=str, parse_float=str, strict=False)
    found, rest = Found(), list[str]()
    kept = position = failures = 0
    while failures < _MAX_BROKEN and (opening := _OPENING.search(text, position)):
        try:
            value, position = decoder.raw_decode(text, opening.start())
            pairs = list(_in_json(value))
        except (ValueError, RecursionError):
            position, failures = opening.end(), failures + 1
            continue
        if pairs:
            found.pairs += pairs
            rest += [text[kept : opening.start()], "\n" * text.count("\n", opening.start(), position)]
            kept = position
    unread: dict[int, str] = {}
    for number, line in enumerate("".join([*rest, text[kept:]]).split("\n"), 1):
        mentions = len(_ID.findall(line))
        if mentions == 1 and (plain := _LINE.match(line)):
            found.pairs.append(_pair(plain[1], plain[2].strip(" \t|,;}").strip("\"'")))
        elif mentions:
            unread[number] = line
    # A remark on a question that was answered elsewhere is only a remark.
    answered = {name for name, _ in found.pairs}
    found.broken = [at for at, line in unread.items() if "{" in line or set(_ID.findall(line.lower())) - answered]
    return found


def _header(lines: list[str]) -> tuple[int, str, int, int] | None:
    """The header's line, the delimiter, and the columns of id and answer. A title may stand above it."""
    for number, line in enumerate(lines[:50]):
        for delimiter in ",;\t|":
            cells = [] if "{" in line else [_label(cell) for cell in line.split(delimiter)]
            columns = [[at for at, cell in enumerate(cells) if cell in names] for names in (_ID_NAMES, _ANSWER_NAMES)]
            if all(columns):
                if len(columns[1]) > 1:
                    raise DayfoldError(f"line {number + 1} names two answer columns; keep one")
                return number, delimiter, columns[0][0], columns[1][0]
    return None


def _in_table(lines: list[str], start: int, delimiter: str, id_column: int, answer_column: int) -> Found:
    found = Found()
    quoting = csv.QUOTE_NONE if lines[start].startswith("|") else csv.QUOTE_MINIMAL
    rows = csv.reader(
        io.StringIO("\n".join(lines[start:])), delimiter=delimiter, quoting=quoting, skipinitialspace=True
    )
    try:
        width = len(next(rows))
        for row in rows:
            name, answer = (row[at] if at < len(row) else "" for at in (id_column, answer_column))
            if re.fullmatch(r"[\s:|-]*|```\w*", "".join(row)) or _label(name) in _ID_NAMES:
                continue
            # An open quote swallows the rows after it, and an unquoted comma moves the cells.
            swallowed = any("\n" in cell and _ID.search(cell.partition("\n")[2]) for cell in row)
            if swallowed or any(cell.strip() for cell in row[width:]):
                found.broken.append(start + rows.line_num)
            else:
                found.pairs.append(_pair(name, answer))
    except csv.Error:
        found.broken.append(start + rows.line_num)
    return found


def find_answers(text: str) -> Found:
    lines = text.split("\n")
    header = _header(lines)
    if header is None:
        return _in_text(text)
    above, table = _in_text("\n".join(lines[: header[0]])), _in_table(lines, *header)
    return Found(above.pairs + table.pairs, above.broken + table.broken)
