"""Projects, answers and suggestions as text for a terminal."""

from datetime import datetime

from ...events.text import clip
from ...projections.ledger.suggestions import Suggestion, Suggestions
from ...projections.render.tables import text_table
from ...projections.render.timesheet import hours_text, project_table, range_text
from ...projections.settings.projects import NO_PROJECT
from ..queries.projects import AnswerEntry, ProjectList

_SHOWN_SUBJECTS = 5


def _what(answer: AnswerEntry) -> str:
    """What an answer is about, in a few words."""
    names = [clip(name, 32) for name in answer.subjects[:3]]
    parts = [", ".join(names) + f" and {len(answer.subjects) - 3} more" * (len(answer.subjects) > 3)]
    for name, value in (answer.filter | ({"source": answer.source} if answer.source else {})).items():
        parts.append(f"{name} {' or '.join(map(repr, [value] if isinstance(value, str) else value))}")
    if answer.start:
        start, end = map(datetime.fromisoformat, (answer.start, answer.end))
        parts.append(f"{start:%Y-%m-%d %H:%M} to {end:{'%H:%M' if start.date() == end.date() else '%Y-%m-%d %H:%M'}}")
    parts += ["entered" * answer.entered, answer.note, answer.renames and f"all of {answer.renames}"]
    return "; ".join(filter(None, parts))


def moved_text(answer: AnswerEntry, *, undone: bool = False) -> str:
    if undone:
        lines = [f"Undid {answer.id}, which gave {answer.project}: {_what(answer)}. {answer.minutes:,g} minutes moved."]
    else:
        lines = [f"Moved {answer.minutes:,g} minutes to {answer.project}: {_what(answer)} (answer {answer.id})."]
    moves = answer.moves or []
    if undone or [(move.old, move.new) for move in moves] != [(NO_PROJECT, answer.project)]:
        lines += [f"  {move.minutes:,g} from {move.old} to {move.new}" for move in moves]
    return "\n".join(lines)


def list_text(answer: ProjectList, zone: str) -> str:
    parts = [f"{range_text(answer, zone)}, in hours and minutes", project_table(answer.projects)]
    rows = [
        {"answer": each.id, "project": each.project, "by": "agent" if each.by_agent else "you", "takes": _what(each)}
        for each in answer.answers
    ]
    parts.append(
        text_table(rows, list(rows[0])) if rows else "No answers yet. `dayfold projects review` asks for some."
    )
    return "\n\n".join(parts)


def subject_lines(suggestion: Suggestion, most: int | None, *, numbered: bool = False) -> list[str]:
    lines = [
        f"{number if numbered else '':>4} {hours_text(each.minutes):>6}  {clip(each.subject, 70)}"
        + f"  ({each.place})" * (each.place != each.subject)
        for number, each in enumerate(suggestion.subjects[:most], 1)
    ]
    rest = suggestion.subjects[len(lines) :]
    return lines + [f"{hours_text(sum(each.minutes for each in rest)):>11}  and {len(rest)} more"] * bool(rest)


def suggestions_text(answer: Suggestions, zone: str) -> str:
    parts = [
        f"{range_text(answer, zone)}: {hours_text(answer.unplaced_minutes)} has no project yet, in hours and minutes"
    ]
    for each in answer.suggestions:
        head = f"{hours_text(each.minutes)}  {each.name}  [{each.id}]" + f"  probably {each.probably}" * bool(
            each.probably
        )
        parts.append("\n".join([head, *subject_lines(each, _SHOWN_SUBJECTS)]))
    lines: list[str] = []
    if omitted := answer.omitted:
        lines.append(f"{omitted.suggestions:,} more groups hold {hours_text(omitted.minutes)}; --limit shows them.")
    if left := [f"{each.category} {hours_text(each.minutes)}" for each in answer.ungrouped if round(each.minutes)]:
        lines.append(f"In no group: {', '.join(left)}.")
    if answer.suggestions:
        lines.append(
            "Name one with `dayfold projects assign NAME --suggestion ID`, or all with `dayfold projects review`."
        )
    return "\n\n".join(filter(None, [*parts, "\n".join(lines)]))
