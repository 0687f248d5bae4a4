"""A timesheet as tables for people, as CSV and as iCalendar."""

import textwrap
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from msgspec.structs import asdict

from ...events.time import weekday_of
from ...events.zones import zone_named
from ..ledger.answers import RangeAnswer
from ..ledger.document import Json
from ..ledger.timesheet import ProjectTime, Timesheet
from ..settings.projects import NO_PROJECT
from .tables import csv_table, escape_markdown, markdown_table, text_table

CSV_COLUMNS = ("day", "project", "measured_minutes", "inferred_minutes", "note", "total_minutes", "entered_minutes")
_WIDEST_GRID = 7
_LEGEND = {
    "measured": "a title or URL names the project",
    "assigned": "you did",
    "inferred": "the work around it does",
    "entered": "time away from the screen",
    "idle": "the part of the total that went long without input",
}


def hours_text(minutes: float) -> str:
    """`1:05` for 65 minutes."""
    return "{}:{:02}".format(*divmod(round(minutes), 60))


def _figures(**figures: float | None) -> Json:
    """A zero is left blank, so that the eye finds the rest."""
    return {name: hours_text(minutes) for name, minutes in figures.items() if minutes and round(minutes)}


def _line(row: ProjectTime) -> Json:
    line = {"project": row.project} | _figures(total=row.minutes, entered=row.entered_minutes, idle=row.idle_minutes)
    if row.categories:
        return line
    assigned = round(row.assigned_minutes or 0)
    return line | _figures(measured=row.measured_minutes, assigned=assigned, inferred=row.inferred_minutes - assigned)


def _note(row: ProjectTime) -> str:
    return row.note or ", ".join(f"{each.category} {hours_text(each.minutes)}" for each in row.categories or ())


def _day_name(day: str) -> str:
    return f"{weekday_of(day)[:3]} {day}"


def range_text(answer: RangeAnswer, zone: str) -> str:
    """Days as they are, and instants by the local clock."""
    edges = (
        f"{datetime.fromisoformat(edge).astimezone(zone_named(zone)):%Y-%m-%d %H:%M}" if "T" in edge else edge
        for edge in (answer.start, answer.end)
    )
    return " to ".join(dict.fromkeys(edges))


def project_table(projects: Sequence[ProjectTime]) -> str:
    lines = [_line(each) | {"total": hours_text(each.minutes)} for each in projects]
    figures = ["total", *(name for name in _LEGEND if any(name in line for line in lines))]
    return text_table(lines, ["project", *figures], right=figures)


def _by_day(sheet: Timesheet) -> list[Json]:
    rows: dict[str, list[Json]] = {}
    for row in sheet.rows:
        rows.setdefault(row.day, []).append(_line(row) | {"on": _note(row)})
    lines: list[Json] = []
    for day in sheet.days:
        figures = _figures(idle=day.idle_minutes) | {"total": hours_text(day.minutes)}
        lines += [{"day": _day_name(day.day), "project": "(all)", **figures}, *rows.get(day.day, ())]
    return lines


def _by_project(sheet: Timesheet) -> tuple[list[Json], list[str]]:
    """A line for each project, and a column for each day while they are few."""
    days = sheet.days if len(sheet.days) <= _WIDEST_GRID else []
    columns = {day.day: f"{_day_name(day.day)[:3]} {day.day[5:]}" for day in days}
    lines = {(each.project, ""): _line(each) for each in sheet.projects}
    for each in sheet.projects[-1].categories or () if sheet.projects else ():
        lines[NO_PROJECT, each.category] = {"project": f"- {each.category}"} | _figures(total=each.minutes)
    for row in sheet.rows if days else ():
        for category, minutes in [("", row.minutes), *((c.category, c.minutes) for c in row.categories or ())]:
            lines[row.project, category][columns[row.day]] = hours_text(minutes)
    total = {"project": "(all)", **_figures(total=sheet.total_minutes, idle=sheet.idle_minutes)}
    return [*lines.values(), total | {columns[day.day]: hours_text(day.minutes) for day in days}], [*columns.values()]


def timesheet_tables(sheet: Timesheet, *, markdown: bool) -> str:
    """In hours and minutes. The sheet must be rounded to whole minutes, or its lines will not add up."""

    def table(lines: Sequence[Json], columns: Sequence[str], right: Sequence[str]) -> str:
        return markdown_table(lines, columns) if markdown else text_table(lines, columns, right=right)

    plain = escape_markdown if markdown else str
    head = f"{range_text(sheet, sheet.timezone)} ({sheet.timezone}): {hours_text(sheet.wall_minutes)} on screen"
    head += f" and {hours_text(sheet.entered_minutes)} entered" if sheet.entered_minutes else ""
    head += ", in hours and minutes" + ", projects only" * sheet.only_projects
    head += f", rounded to {sheet.round_minutes:g} minutes" if (sheet.round_minutes or 0) > 1 else ""
    for name, value in sheet.filter.items():
        head += f", only {name} {' or '.join(map(repr, [value] if isinstance(value, str) else value))}"
    if (private := round(sheet.private_minutes)) and not (sheet.only_projects or "project" in sheet.filter):
        head += f"; {hours_text(private)} more is private, and left out"
    parts, by_day = [plain(head)], _by_day(sheet)
    shown = [name for name in _LEGEND if name in ("measured", "inferred") or any(name in line for line in by_day)]
    figures = ["total", *shown]
    if len(sheet.days) > 1:
        lines, days = _by_project(sheet)
        parts.append(table(lines, ["project", *days, *figures], [*days, *figures]))
    if sheet.days:
        parts.append(table(by_day, ["day", "project", *figures, *["on"] * any(map(_note, sheet.rows))], figures))
        legend = textwrap.fill(" ".join(f"{name.capitalize()}: {_LEGEND[name]}." for name in shown), 110)
        parts.append(legend + "\nIdle time is unknown: no input is recorded." * (not sheet.input_recorded))
    return "\n\n".join([*parts, *(plain(f"Warning: {warning}") for warning in sheet.warnings)])


def timesheet_csv(sheet: Timesheet) -> str:
    rows = [
        asdict(row) | {"note": _note(row), "total_minutes": row.minutes, "entered_minutes": row.entered_minutes or 0.0}
        for row in sheet.rows
    ]
    return csv_table(rows, CSV_COLUMNS)


def timesheet_calendar(sheet: Timesheet) -> str:
    """An event for each work block. Times are in UTC, which no change of the clocks makes ambiguous."""
    from icalendar import Calendar, Event

    def component(kind: type[Calendar | Event], properties: Json) -> Calendar | Event:
        made: Any = kind()
        for name, value in properties.items():
            made.add(name, value)
        return made

    calendar = component(Calendar, {"prodid": "-//Dayfold//Timesheet//EN", "version": "2.0"})
    for block in sheet.blocks or ():
        start, end = (datetime.fromisoformat(edge).astimezone(UTC) for edge in (block.start, block.end))
        if end <= start:
            continue
        assigned = block.assigned_minutes or 0
        figures = {
            "measured": block.measured_minutes,
            "assigned by you": assigned,
            f"inferred ({block.confidence} confidence)": round(block.inferred_minutes - assigned, 1),
            "entered": block.entered_minutes,
        }
        lines = [", ".join(f"{minutes:g} min {why}" for why, minutes in figures.items() if minutes), block.note]
        # The stamp is the block's end, so that the same days always give the same file.
        event: Json = {"uid": f"{block.id}@dayfold", "dtstamp": end, "dtstart": start, "dtend": end}
        event |= {"summary": block.project, "description": "\n".join(filter(None, lines))}
        calendar.add_component(component(Event, event | {"class": "PRIVATE", "transp": "TRANSPARENT"}))
    return calendar.to_ical().decode()
