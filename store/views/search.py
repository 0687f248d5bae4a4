"""The text by which each title of a sealed day can be found."""

from typing import NamedTuple

from .model import DayInput, DayView, ViewTable


class WordsRow(NamedTuple):
    # As in dayfold_title_totals.
    place: int
    words: str


WORDS = ViewTable("dayfold_words", WordsRow)


def _rows_of(day: DayInput) -> list[list[WordsRow]]:
    titles = dict.fromkeys([span.title for span in day.spans])
    return [[WordsRow(place, title.words()) for place, title in enumerate(titles)]]


VIEW = DayView("search", 1, [WORDS], _rows_of)
