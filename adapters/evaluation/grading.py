"""Scoring answers against the key, at the paper's two tolerances."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...events.errors import DayfoldError
from ...projections.ledger.document import Json
from ..system.text_files import read_text
from .answer_files import MAX_BYTES, find_answers
from .answer_subjects import read_subject
from .answer_values import read_clock, read_count, read_minutes, read_name, read_yes_no
from .benchmark import HINTS, REPRESENTATIONS, Key, KeyDay
from .questions import ADDED_KINDS, DEFAULT, PAPER_KINDS, STRICT, SUBJECT_KINDS, Question, Tolerance, clock_distance
from .stats import percent

Value = str | bool | float | None

_KINDS = (*PAPER_KINDS, *ADDED_KINDS, *SUBJECT_KINDS)
GROUPS = {"paper": PAPER_KINDS, "added": ADDED_KINDS, "subject": SUBJECT_KINDS, "all": _KINDS}
_Z = 1.959964
_READERS = {"minutes": read_minutes, "count": read_count, "clock": read_clock, "yes_no": read_yes_no}


class _Mark(NamedTuple):
    id: str
    question: Question
    answer: str
    value: Value


def wilson(right: int, total: int) -> list[float]:
    """The 95% score interval, in per cent."""
    middle = (right + _Z**2 / 2) / (total + _Z**2)
    half = _Z * math.sqrt(right * (total - right) / total + _Z**2 / 4) / (total + _Z**2)
    return [round(100 * max(0.0, middle - half), 1), round(100 * min(1.0, middle + half), 1)]


def _read(question: Question, answer: str, day: KeyDay) -> Value:
    if question.text in answer:
        answer = answer.partition(question.text)[2].strip().removeprefix(f"({HINTS[question.form]})")
    if question.form == "subject" and isinstance(question.truth, tuple):
        return read_subject(answer, question.truth, question.wrong, question.title)
    return read_name(answer, day.apps) if question.form == "name" else _READERS[question.form](answer)


def is_right(question: Question, value: Value, tolerance: Tolerance) -> bool:
    truth = question.truth
    if isinstance(truth, tuple):
        return value in truth
    if isinstance(truth, bool):
        return value is truth
    if value is None or isinstance(value, str | bool):
        return False
    if question.form == "clock":
        return clock_distance(value, truth) <= tolerance.clock_minutes
    return abs(value - truth) <= tolerance.share * truth + 1e-9


def best_constant(questions: Sequence[Question]) -> int:
    """How many a reader of nothing gets right, giving each kind the one answer that is best in hindsight."""
    right = 0
    for kind in {question.kind for question in questions}:
        own = [question for question in questions if question.kind == kind]
        candidates: set[Value] = set()
        for question in own:
            truth = question.truth
            if isinstance(truth, tuple | bool):
                candidates.update(truth if isinstance(truth, tuple) else [truth])
            else:
                # Where most intervals overlap, one of them begins.
                candidates.add(truth - (DEFAULT.clock_minutes if question.form == "clock" else DEFAULT.share * truth))
        right += max(sum(is_right(question, value, DEFAULT) for question in own) for value in candidates)
    return right


def _score(marks: Sequence[_Mark]) -> Json:
    score: Json = {"questions": len(marks)}
    for name, tolerance in (("default", DEFAULT), ("strict", STRICT)):
        right = sum(is_right(mark.question, mark.value, tolerance) for mark in marks)
        score[name] = {"right": right, "pct": percent(right, len(marks)), "wilson_95": wilson(right, len(marks))}
    return score | {"constant_pct": percent(best_constant([mark.question for mark in marks]), len(marks))}


def _result(marks: Sequence[_Mark]) -> Json:
    errors = [
        abs(mark.value - truth) / truth
        for mark in marks
        if mark.question.dominant and isinstance(mark.value, int | float)
        if isinstance(truth := mark.question.truth, int | float) and truth
    ]
    absent = [mark for mark in marks if mark.question.kind == "probe" and mark.question.truth is False]
    by_group = {name: [mark for mark in marks if mark.question.kind in kinds] for name, kinds in GROUPS.items()}
    by_kind = {kind: [mark for mark in marks if mark.question.kind == kind] for kind in _KINDS}
    return {
        **{name: _score(own) for name, own in by_group.items() if own},
        "duration_error_pct": percent(sum(errors), len(errors)),
        "duration_answers": len(errors),
        "absent_probes": len(absent),
        "invented": sum(mark.value is True for mark in absent),
        "wrong": [mark.id for mark in marks if not is_right(mark.question, mark.value, DEFAULT)],
        "missing": [mark.id for mark in marks if not mark.answer],
        "unreadable": [mark.id for mark in marks if mark.answer and mark.value is None],
        "kinds": {kind: _score(own) for kind, own in by_kind.items() if own},
    }


def read_answers(paths: Iterable[Path]) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    for path in paths:
        found = find_answers(read_text(path, "answers file", MAX_BYTES))
        if found.broken:
            raise DayfoldError(
                f"{path}, line {found.broken[0]}: cannot tell the id from the answer; "
                "check the line's quotes, brackets and commas"
            )
        if not found.pairs:
            raise DayfoldError(f"{path} holds no answers; give JSON, JSON lines, or CSV with the columns id and answer")
        pairs += found.pairs
    return pairs


def grade(key: Key, pairs: Iterable[tuple[str, str]]) -> Json:
    """A prompt with no answer at all is counted apart, as the paper counts a day that overflows the model."""
    known = {
        name: (question, day)
        for day in key.days
        for each in REPRESENTATIONS
        for name, question in day.asked(each).items()
    }
    answers: dict[str, str] = {}
    unknown, duplicates = list[str](), list[str]()
    for name, answer in pairs:
        if name not in known:
            unknown.append(name)
        elif answer and name in answers:
            question, day = known[name]
            if _read(question, answer, day) != _read(question, answers[name], day):
                raise DayfoldError(f"{name} has two answers, {answers[name][:40]!r} and {answer[:40]!r}; keep one")
            duplicates.append(name)
        elif answer:
            answers[name] = answer
    if not answers:
        cause = f"{unknown[0][:40]!r} is not one of its ids" if unknown else "every answer is blank"
        raise DayfoldError(f"nothing answers this benchmark ({cause}); its ids look like {next(iter(known), '?')}")
    results: list[Json] = []
    unanswered: list[str] = []
    for representation in REPRESENTATIONS:
        days = [day for day in key.days if not answers.keys().isdisjoint(day.asked(representation))]
        unanswered += [f"{day.day}-{representation}" for day in key.days if day not in days]
        marks = [
            _Mark(name, question, answers.get(name, ""), _read(question, answers.get(name, ""), day))
            for day in days
            for name, question in day.asked(representation).items()
        ]
        if marks:
            results.append({"representation": representation, "days": len(days), **_result(marks)})
    return {
        "days": len(key.days),
        "results": results,
        "unanswered_prompts": unanswered,
        "duplicate_ids": duplicates,
        "unknown_ids": unknown,
    }
