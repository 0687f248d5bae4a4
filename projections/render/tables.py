"""Rows as a terminal table, a Markdown table or CSV."""

import io
import re
from collections.abc import Mapping, Sequence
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


def text_table(rows: Rows, columns: Sequence[str]) -> str:
    """Numbers to the right, text to the left."""
    numeric = [all(isinstance(row.get(name), int | float) for row in rows) for name in columns]
    cells = [list(columns), *([_cell(row.get(name)) for name in columns] for row in rows)]
    widths = [min(48, max(len(line[index]) for line in cells)) for index in range(len(columns))]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in cells
    )


def _inert(value: object) -> object:
    """A spreadsheet runs a cell that starts with one of these as a formula, also after a `;` in some locales."""
    if isinstance(value, int | float):
        return value
    return re.sub(r"(^|;)(?=\s*\"?[=+\-@\uff1d\uff0b\uff0d\uff20])", r"\1'", _cell(value))


def csv_table(rows: Rows, columns: Sequence[str]) -> str:
    import csv

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *([_inert(row.get(n)) for n in columns] for row in rows)])
    return text.getvalue().removesuffix("\n")
