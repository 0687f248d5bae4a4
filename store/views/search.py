"""The text by which each title of a sealed day can be found, and the words of each subject."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...projections.ledger.rows import Span
from ...projections.ledger.vocabulary import words_of
from ..reader import StoreReader
from .model import DayInput, DayView, Row, ViewTable


class WordsRow(NamedTuple):
    # As in dayfold_title_totals.
    place: int
    words: str


class SubjectRow(NamedTuple):
    subject_id: int
    words: str
    time_us: int
    first_us: int
    last_us: int


WORDS = ViewTable("dayfold_words", WordsRow)
SUBJECTS = ViewTable("dayfold_subject_words", SubjectRow)


def subject_rows(spans: Iterable[Span]) -> Iterator[SubjectRow]:
    subjects: dict[int, list[Span]] = {}
    for span in spans:
        subjects.setdefault(span.title.subject_id(), []).append(span)
    for subject, own in subjects.items():
        times = sum([span.time for span in own]), min([span.start for span in own]), max([span.end for span in own])
        yield SubjectRow(subject, words_of(tuple(dict.fromkeys([span.title for span in own]))), *times)


def read_subjects(store: StoreReader, source: str, days: Sequence[str]) -> Iterator[Any]:
    """Those of the days from the first to the last, day by day, each after its day."""
    sql = f"SELECT day, {', '.join(SubjectRow._fields)} FROM {SUBJECTS.name} WHERE source = ? AND day BETWEEN ? AND ?"
    return store.stream(f"{sql} ORDER BY day", source, days[0], days[-1])


def _rows_of(day: DayInput) -> list[Iterable[Row]]:
    titles = dict.fromkeys([span.title for span in day.spans])
    return [[WordsRow(place, title.words()) for place, title in enumerate(titles)], list(subject_rows(day.spans))]


VIEW = DayView("search", 2, [WORDS, SUBJECTS], _rows_of)
