"""The text by which each title of a sealed day can be found, and the words of each subject."""

from collections import defaultdict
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
    place: int
    subject_id: int
    words: str
    time_us: int
    first_us: int
    last_us: int


class VocabularyRow(NamedTuple):
    """How many subjects the day has, and their distinct words: `hotel porto`, with the `places` `0,4 4`."""

    subjects: int
    words: str
    places: str


# Whether `words` has a text that was passed through `holding`. Given a bare pattern, SQLite plans each call anew.
HOLDS = "words LIKE (? || '') ESCAPE '!'"
VOCABULARIES = ViewTable("dayfold_vocabularies", VocabularyRow, 0)
WORDS = ViewTable("dayfold_words", WordsRow)
SUBJECTS = ViewTable("dayfold_subject_words", SubjectRow)


def holding(text: str) -> str:
    return f"%{text.replace('!', '!!').replace('%', '!%').replace('_', '!_')}%"


def subject_rows(spans: Iterable[Span]) -> Iterator[SubjectRow]:
    subjects: dict[int, list[Span]] = {}
    for span in spans:
        subjects.setdefault(span.title.subject_id(), []).append(span)
    for place, (subject, own) in enumerate(subjects.items()):
        times = sum([span.time for span in own]), min([span.start for span in own]), max([span.end for span in own])
        yield SubjectRow(place, subject, words_of(tuple(dict.fromkeys([span.title for span in own]))), *times)


def read_vocabularies(store: StoreReader, source: str, days: Sequence[str]) -> list[tuple[str, int, str, str]]:
    """Of the days from the first to the last, each with its day first."""
    sql = f"SELECT day, subjects, words, places FROM {VOCABULARIES.name} WHERE source = ? AND day BETWEEN ? AND ?"
    return store.select(sql, source, days[0], days[-1])


def read_subjects(store: StoreReader, source: str, day: str, places: Iterable[str]) -> list[Any]:
    """Takes some of a vocabulary's `places`. Each row has its day in place of its place."""
    chosen = ",".join(str(int(place)) for each in places for place in each.split(","))
    sql = f"SELECT day, {', '.join(SubjectRow._fields[1:])} FROM {SUBJECTS.name} WHERE source = ? AND day = ?"
    return store.select(f"{sql} AND place IN ({chosen})", source, day)


def _rows_of(day: DayInput) -> list[Iterable[Row]]:
    titles, subjects = dict.fromkeys([span.title for span in day.spans]), list(subject_rows(day.spans))
    places = defaultdict[str, list[str]](list)
    for row in subjects:
        for word in row.words.split():
            places[word].append(str(row.place))
    vocabulary = len(subjects), " ".join(places), " ".join(map(",".join, places.values()))
    return [[(place, title.words()) for place, title in enumerate(titles)], subjects, [vocabulary]]


VIEW = DayView("search", 2, [WORDS, SUBJECTS, VOCABULARIES], _rows_of)
