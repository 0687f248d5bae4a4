"""Rows as a terminal table, a Markdown table or CSV."""

import io
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

Rows = Sequence[Mapping[str, Any]]


def _cell(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(map(str, cast("list[object]", value)))
    return "" if value is None else str(value)


def escape_markdown(text: str) -> str:
    """No link, image, HTML or cell border can come of it. Bare addresses lose their autolink."""
    text = re.sub(r"([\\`*_\[\]|~$!#])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("://", "\\://")


def markdown_table(rows: Rows, columns: Sequence[str]) -> str:
    lines = [f"| {' | '.join(columns)} |", "|" + "---|" * len(columns)]
    lines += [f"| {' | '.join(escape_markdown(_cell(row.get(name))) for name in columns)} |" for row in rows]
    return "\n".join(lines)


def _width(text: str) -> int:
    """The columns that a terminal gives it."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def text_table(rows: Rows, columns: Sequence[str], *, right: Sequence[str] = ()) -> str:
    """Numbers and the columns in `right` to the right, text to the left."""
    numeric = [name in right or all(isinstance(row.get(name), int | float) for row in rows) for name in columns]
    cells = [list(columns), *([_cell(row.get(name)) for name in columns] for row in rows)]
    widths = [min(48, max(_width(line[index]) for line in cells)) for index in range(len(columns))]

    def padded(cell: str, width: int, to_right: bool) -> str:
        space = " " * (width - _width(cell))
        return space + cell if to_right else cell + space

    return "\n".join("  ".join(map(padded, line, widths, numeric)).rstrip() for line in cells)


@lru_cache(4096)
def _inert(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these as a formula, also after a `;` in some locales."""
    return re.sub(r"(^|;)(?=\s*\"?[=+\-@\uff1d\uff0b\uff0d\uff20])", r"\1'", text)


def csv_lines(rows: Rows, columns: Sequence[str]) -> str:
    """The rows with no header, each ending its line."""
    import csv

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [value if isinstance(value, int | float) else _inert(_cell(value)) for value in map(row.get, columns)]
        for row in rows
    )
    return text.getvalue()


def csv_table(rows: Rows, columns: Sequence[str]) -> str:
    return csv_lines([{name: name for name in columns}, *rows], columns).removesuffix("\n")
