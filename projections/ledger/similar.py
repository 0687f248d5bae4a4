"""Forgiving search: ranking subjects by how well their words fit those of a query.

Each word of the query is compared with the vocabulary of distinct words, which is small, and not with every title.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

from msgspec import Struct
from rapidfuzz.distance import OSA, Prefix
from rapidfuzz.process import extract

from ...events.text import normalize
from ...events.time import MINUTE
from .vocabulary import UNSPACED, words_in

# How well a word fits one that was asked for.
SAME, ENDING, TYPO, BEGINNING, PART, FAR = 1.0, 0.9, 0.8, 0.7, 0.6, 0.5
# A subject with only half of a query is given if no more than this share of the subjects have its word, or this many.
RARE_SHARE, RARE_COUNT = 0.005, 12
# A third of all pairs of everyday words have one in some title. So where nothing has both, the one must be so long, and
# its subject must have held so much time.
TELLING_LETTERS, TELLING_TIME = 8, 2 * MINUTE


def _ending_fit(asked: str, word: str) -> float:
    """Two forms of one word share a stem, in any language that inflects at the end: `drzewa` and `drzewie`."""
    stem, (shorter, longer) = Prefix.similarity(asked, word), sorted((len(asked), len(word)))
    if stem == shorter:
        # `hotel` and `hotels`, or `plan` and `planning`. Of `car`, only `cars` is sure.
        if longer - stem <= (1 if stem == 3 else 3):
            return ENDING
        return BEGINNING if word.startswith(asked) and stem > 3 else PART * (stem > 4 and 2 * stem >= longer)
    if stem >= 5 and longer + shorter - 2 * stem <= (4 if stem < 7 else 6):
        return ENDING
    if stem == 4 and longer == 5:
        return BEGINNING
    return PART * (stem >= 4 and 2 * stem > longer and shorter - stem <= stem - 3)


def _fits_of(asked: str, vocabulary: Sequence[str]) -> dict[str, float]:
    """The words that may be meant, each with its fit. A number, and a word of two letters, must be the same."""
    if not asked.isascii() and re.match(f"[{UNSPACED}]", asked):
        return {word: SAME if word == asked else PART for word in vocabulary if asked in word}
    if len(asked) < 3 or asked.isdigit():
        return {asked: SAME}
    fits, start, is_code = {asked: SAME}, asked[:3], any(map(str.isdigit, asked))
    # In a compound, such as `Steuererklärung`, a long word may have another ending too.
    stem = asked[:-2] if len(asked) > 8 and not is_code else asked
    for word in [word for word in vocabulary if start in word and word != asked]:
        fit = _ending_fit(asked, word) if word.startswith(start) and not is_code else 0
        if fit := max(fit, PART * (len(asked) > 3 and stem in word)):
            fits[word] = fit
    slips = 0 if len(asked) < 4 else 1 if len(asked) < 8 else 2
    for word, distance, _ in extract(asked, vocabulary, scorer=OSA.distance, score_cutoff=slips, limit=None):
        # `lab12` is no slip for `lab13`. A short word is one letter away from many that mean something else.
        if distance and re.sub(r"\D", "", word) == re.sub(r"\D", "", asked):
            is_sure = distance == 1 and (max(len(word), len(asked)) > 5 or sorted(word) == sorted(asked))
            fits[word] = max(fits.get(word, 0), TYPO if is_sure else PART if distance == 1 else FAR)
    return fits


class Seen(Struct, gc=False):
    """A subject over some days."""

    id: int
    time: int
    first: int
    last: int
    days: int
    # That of `last`.
    day: str


# A subject on one day: (day, id, words, time, first, last).
Row = tuple[str, int, str, int, int, int]


def seen_in(rows: Iterable[Row]) -> dict[int, Seen]:
    """The rows come day by day."""
    subjects: dict[int, Seen] = {}
    for day, subject, _, time, first, last in rows:
        if seen := subjects.get(subject):
            seen.time, seen.days = seen.time + time, seen.days + (day != seen.day)
            seen.first, seen.last, seen.day = min(seen.first, first), max(seen.last, last), day
        else:
            subjects[subject] = Seen(subject, time, first, last, 1, day)
    return subjects


class Wording:
    """One way of putting a query. It learns first which words it may mean, and then which subjects have them."""

    def __init__(self, text: str, vocabulary: Collection[str], *, trust: float, with_hits: bool) -> None:
        """Without `with_hits` it may pass over the subjects that hold its words as written."""
        self.words, self._trust, listed = list(dict.fromkeys(words_in(normalize(text)))), trust, list(vocabulary)
        self._fits = {
            asked: {w: fit for w, fit in _fits_of(asked, listed).items() if w in vocabulary} for asked in self.words
        }
        for asked, fits in self._fits.items():
            # `timetable` for `time table`.
            cuts = range(3, len(asked) - 2) if max(fits.values(), default=0) < TYPO else ()
            fits |= {
                f"{asked[:at]} {asked[at:]}": ENDING
                for at in cuts
                if asked[:at] in vocabulary and asked[at:] in vocabulary
            }
        if len(self.words) == 1 and text.isalnum() and not with_hits:
            self._fits = {
                asked: {w: fit for w, fit in fits.items() if asked not in w} for asked, fits in self._fits.items()
            }
        self.wanted = {word for fits in self._fits.values() for spelling in fits for word in spelling.split()}
        # By word of the query: the subjects that fit it, each with its best spelling; and what the word counts for.
        self._best: dict[str, dict[int, str]] = {}
        self._weights: dict[str, float] = {}
        self._count = 0

    def learn(self, holders: Mapping[str, set[int]], count: int) -> None:
        """Takes the subjects that have each wanted word, and about how many subjects there are."""
        for asked, fits in self._fits.items():
            best = self._best[asked] = {}
            for spelling in sorted(fits, key=lambda word, fits=fits: (fits[word], word)):
                best |= dict.fromkeys(set[int].intersection(*(holders[word] for word in spelling.split())), spelling)
        # A rare word counts for more than a common one.
        weights = {asked: math.log(1 + (count + 1) / (len(best) + 1)) for asked, best in self._best.items()}
        self._weights = {asked: self._trust * weight / sum(weights.values()) for asked, weight in weights.items()}
        self._count = count

    def known_words(self) -> list[str]:
        """Those of its words that some subject has, each in the nearest form that was seen."""
        nearest = (
            max(((self._fits[asked][w], w) for w in best.values()), default=(0, ""))
            for asked, best in self._best.items()
        )
        return [word for fit, word in nearest if fit >= TYPO]

    def score(self, subject: int) -> float:
        """From 0 to 1."""
        return sum(self._weights[asked] * self._fits[asked][word] for asked, word in self.found(subject).items())

    def found(self, subject: int) -> dict[str, str]:
        """Each of its words that the subject has, with the spelling there."""
        return {asked: best[subject] for asked, best in self._best.items() if subject in best}

    def subjects(self, without: Collection[int]) -> set[int]:
        """Those that have all of it, most of it, or half of it in a word that few others have."""
        counts = Counter(chain.from_iterable(best.keys() - without for best in self._best.values()))
        found = {subject for subject, count in counts.items() if count > 1 and self._is_most(subject)}
        for asked, best in self._best.items():
            fits = self._fits[asked]
            if len(self.words) == 1:
                found.update(subject for subject, word in best.items() if fits[word] >= PART)
            elif len(self.words) == 2 and len(asked) > 3:
                sure = [subject for subject, word in best.items() if fits[word] >= ENDING]
                found.update(sure if len(sure) <= max(RARE_COUNT, RARE_SHARE * self._count) else ())
        return found.difference(without)

    def _is_most(self, subject: int) -> bool:
        found = self.found(subject)
        # Where words are missing, chance gives near spellings too easily.
        is_close = sum(self._fits[asked][word] for asked, word in found.items()) >= TYPO + FAR
        return len(found) == len(self.words) or (is_close and 2 * _letters(found) > _letters(self.words))


def _letters(words: Iterable[str]) -> int:
    """How much some words say. `in` and `of` say little, and no word says more than six letters do."""
    return sum(min(len(word), 6) for word in words)


class Match(Struct):
    seen: Seen
    score: float
    found: dict[str, str]
    missing: list[str]

    @property
    def is_half(self) -> bool:
        return len(self.found) == len(self.missing) == 1


class Matches:
    """Wordings, with the rows that hold the words that they want."""

    def __init__(self, wordings: Sequence[Wording], rows: Sequence[Row], count: int) -> None:
        self.wordings, self._rows = wordings, rows
        holders = {word: set[int]() for wording in wordings for word in wording.wanted}
        for subject, words in {row[1:3] for row in rows}:
            for word in holders.keys() & words.split():
                holders[word].add(subject)
        for wording in wordings:
            wording.learn(holders, count)

    def score(self, subject: int) -> float:
        return round(max(wording.score(subject) for wording in self.wordings), 3)

    def ranked(self, without: Collection[int] = ()) -> list[Match]:
        """The best fit first, and of equals the one with the most time. `without` are those that fit exactly."""
        best: dict[int, tuple[float, Wording]] = {}
        for wording in self.wordings:
            for subject in wording.subjects(without):
                if (score := round(wording.score(subject), 3)) > best.get(subject, (0,))[0]:
                    best[subject] = score, wording
        matches: list[Match] = []
        for subject, seen in seen_in(row for row in self._rows if row[1] in best).items():
            score, wording = best[subject]
            found = wording.found(subject)
            matches.append(Match(seen, score, found, [word for word in wording.words if word not in found]))
        if not without and all(each.is_half for each in matches):
            matches = [
                each for each in matches if each.seen.time >= TELLING_TIME and len(min(each.found)) >= TELLING_LETTERS
            ]
        return sorted(matches, key=lambda each: (-each.score, -each.seen.time, each.seen.id))
