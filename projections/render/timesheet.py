"""A timesheet as tables for people, as CSV and as iCalendar."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Any

from msgspec.structs import asdict

from ...events.zones import zone_named
from ..ledger.document import Json
from ..ledger.timesheet import ProjectTime, Timesheet, note_of
from .tables import csv_table, escape_markdown, markdown_table, text_table

CSV_COLUMNS = ("day", "project", "measured_minutes", "inferred_minutes", "note")
_WIDEST_GRID = 7
_LEGEND = "Measured: a title or URL names the project. Inferred: the work around it does, or you did."


def hours_text(minutes: float) -> str:
    """`1:05` for 65 minutes."""
    return "{}:{:02}".format(*divmod(round(minutes), 60))


def _figures(total: float, measured: float = 0, inferred: float = 0, idle: float | None = None) -> Json:
    """A zero is left blank, so that the eye finds the rest."""
    figures = {"total": total, "measured": measured, "inferred": inferred, "idle": idle or 0}
    return {name: hours_text(minutes) if round(minutes) else "" for name, minutes in figures.items()}


def _line(row: ProjectTime) -> Json:
    return {"project": row.project} | _figures(
        row.minutes, row.measured_minutes, row.inferred_minutes, row.idle_minutes
    )


def _day_name(day: str) -> str:
    # Not strftime's %a, which follows the locale.
    return f"{('Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun')[date.fromisoformat(day).weekday()]} {day}"


def _local(edge: str, zone: str) -> str:
    """A day as it is, and an instant by the local clock."""
    return f"{datetime.fromisoformat(edge).astimezone(zone_named(zone)):%Y-%m-%d %H:%M}" if "T" in edge else edge


def _by_day(sheet: Timesheet) -> list[Json]:
    rows: dict[str, list[Json]] = {}
    for row in sheet.rows:
        rows.setdefault(row.day, []).append(_line(row) | {"on": note_of(row.subjects)})
    lines: list[Json] = []
    for day in sheet.days:
        figures = _figures(day.minutes, idle=day.idle_minutes) | {"total": hours_text(day.minutes)}
        lines += [{"day": _day_name(day.day), "project": "(all)", **figures}, *rows.get(day.day, ())]
    return lines


def _by_project(sheet: Timesheet) -> tuple[list[Json], list[str]]:
    """A line for each project, and a column for each day while they are few."""
    days = sheet.days if len(sheet.days) <= _WIDEST_GRID else []
    columns = {day.day: f"{_day_name(day.day)[:3]} {day.day[5:]}" for day in days}
    lines = {each.project: _line(each) for each in sheet.projects}
    for row in sheet.rows if days else ():
        lines[row.project][columns[row.day]] = hours_text(row.minutes)
    total = {"project": "(all)", **_figures(sheet.total_minutes, idle=sheet.idle_minutes)}
    return [*lines.values(), total | {columns[day.day]: hours_text(day.minutes) for day in days}], [*columns.values()]


def timesheet_tables(sheet: Timesheet, *, markdown: bool) -> str:
    """In hours and minutes. The sheet must be rounded to whole minutes, or its lines will not add up."""

    def table(lines: Sequence[Json], columns: Sequence[str], right: Sequence[str]) -> str:
        return markdown_table(lines, columns) if markdown else text_table(lines, columns, right=right)

    plain = escape_markdown if markdown else str
    span = " to ".join(dict.fromkeys(_local(edge, sheet.timezone) for edge in (sheet.start, sheet.end)))
    head = f"{span} ({sheet.timezone}): {hours_text(sheet.total_minutes)} on screen, in hours and minutes"
    head += f", rounded to {sheet.round_minutes:g} minutes" if (sheet.round_minutes or 0) > 1 else ""
    head += "".join(f", only {name} {value!r}" for name, value in sheet.filter.items())
    if private := round(sheet.private_minutes):
        head += f"; {hours_text(private)} more is private, and left out"
    parts = [plain(head)]
    figures = ["total", "measured", "inferred", *(["idle"] if round(sheet.idle_minutes or 0) else [])]
    if len(sheet.days) > 1:
        lines, days = _by_project(sheet)
        parts.append(table(lines, ["project", *days, *figures], [*days, *figures]))
    if sheet.days:
        parts.append(table(_by_day(sheet), ["day", "project", *figures, "on"], figures))
        idle = "\nIdle: the part of the total that went long without input." * ("idle" in figures)
        parts.append(_LEGEND + (idle if sheet.input_recorded else "\nIdle time is unknown: no input is recorded."))
    return "\n\n".join([*parts, *(plain(f"Warning: {warning}") for warning in sheet.warnings)])


def timesheet_csv(sheet: Timesheet) -> str:
    return csv_table([asdict(row) | {"note": note_of(row.subjects)} for row in sheet.rows], CSV_COLUMNS)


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
        why = "assigned by you" if block.correction else f"inferred ({block.confidence} confidence)"
        lines = [f"{block.measured_minutes:g} min measured, {block.inferred_minutes:g} min {why}"]
        lines += [f"{each.subject}: {each.minutes:g} min" for each in block.subjects]
        # The stamp is the block's end, so that the same days always give the same file.
        event: Json = {"uid": f"{block.id}@dayfold", "dtstamp": end, "dtstart": start, "dtend": end}
        event |= {"summary": block.project, "description": "\n".join(lines)}
        calendar.add_component(component(Event, event | {"class": "PRIVATE", "transp": "TRANSPARENT"}))
    return calendar.to_ical().decode()
