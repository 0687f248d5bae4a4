"""Forgiving search: ranking subjects by how well their words fit those of a query.

Each word of the query is compared with the vocabulary of distinct words, which is small, and not with every title.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec import Struct
from rapidfuzz.distance import OSA, Prefix
from rapidfuzz.process import extract

from ...events.text import normalize
from .vocabulary import UNSPACED, words_in

# How well a word fits one that was asked for.
SAME, ENDING, TYPO, BEGINNING, PART, FAR = 1.0, 0.9, 0.8, 0.7, 0.6, 0.5
# A subject with only half of a query is given if no more than this share of the subjects have its word, or this many.
RARE_SHARE, RARE_COUNT = 0.005, 12


def _ending_fit(asked: str, word: str) -> float:
    """Two forms of one word share a stem, in any language that inflects at the end: `drzewa` and `drzewie`."""
    stem, (shorter, longer) = Prefix.similarity(asked, word), sorted((len(asked), len(word)))
    if stem == shorter:
        # `hotel` and `hotels`, or `plan` and `planning`. Of `car`, only `cars` is sure.
        if longer - stem <= (1 if stem == 3 else 3):
            return ENDING
        return BEGINNING if word.startswith(asked) and stem > 3 else PART * (stem > 4 and 2 * stem >= longer)
    if stem >= 4 and longer - stem <= (1 if stem == 4 else 3 if stem < 7 else 4):
        return ENDING if stem > 4 else BEGINNING
    return PART * (stem >= 4 and 2 * stem >= longer + (stem == 4) and shorter - stem <= stem - 3)


def fits_of(asked: str, vocabulary: Sequence[str]) -> dict[str, float]:
    """The words that may be meant, each with its fit. A number, and a word of two letters, must be the same."""
    if not asked.isascii() and re.match(f"[{UNSPACED}]", asked):
        return {word: SAME if word == asked else PART for word in vocabulary if asked in word}
    if len(asked) < 3 or asked.isdigit():
        return {asked: SAME}
    fits, start, is_code = {asked: SAME}, asked[:3], any(map(str.isdigit, asked))
    for word in [word for word in vocabulary if start in word and word != asked]:
        fit = _ending_fit(asked, word) if word.startswith(start) and not is_code else 0
        if fit := max(fit, PART * (len(asked) > 3 and asked in word)):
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
    words: str
    time: int
    first: int
    last: int
    days: int
    # That of `last`.
    day: str


class Index:
    """Subjects by their words."""

    def __init__(self, rows: Iterable[tuple[str, int, str, int, int, int]]) -> None:
        """Each row is a subject on one day: (day, id, words, time, first, last). They come day by day."""
        self.subjects: dict[int, Seen] = {}
        self.holders: defaultdict[str, list[int]] = defaultdict(list)
        subjects, holders = self.subjects, self.holders
        for day, subject, words, time, first, last in rows:
            seen = subjects.get(subject)
            if seen is None:
                subjects[subject] = Seen(subject, words, time, first, last, 1, day)
                for word in words.split():
                    holders[word].append(subject)
                continue
            seen.time += time
            seen.days += day != seen.day
            seen.first, seen.last, seen.day = min(seen.first, first), max(seen.last, last), day
            if words != seen.words and (new := sorted(set(words.split()).difference(seen.words.split()))):
                seen.words = " ".join([seen.words, *new])
                for word in new:
                    holders[word].append(subject)
        self.vocabulary = list(holders)


class Fit(Struct, gc=False):
    """How one subject fits one wording."""

    score: float = 0
    # The share of the wording's letters that it has, with no word counted for more than six.
    share: float = 0
    # Whether it has a word that few others do.
    is_telling: bool = False
    # Each word that was asked for and found, with its spelling here.
    found: dict[str, str] = {}


class Wording:
    """One way of putting a query, and how it fits the words of some indexes."""

    def __init__(self, text: str, indexes: Sequence[Index]) -> None:
        self.words, self._indexes = list(dict.fromkeys(words_in(normalize(text)))), indexes
        self._count = sum(len(index.subjects) for index in indexes)
        # The subjects that have a word of the query as two.
        self._joined: dict[str, list[int]] = {}
        self._fits = {asked: self._fits_of(asked) for asked in self.words}
        # By word of the query: the subjects that fit it, each with its best word.
        self._best = {asked: self._best_words(fits) for asked, fits in self._fits.items()}
        self._letters = sum(min(len(word), 6) for word in self.words)

    def _holders(self, word: str) -> list[int]:
        return [subject for index in self._indexes for subject in index.holders.get(word, ())]

    def _fits_of(self, asked: str) -> dict[str, float]:
        fits: dict[str, float] = {}
        for index in self._indexes:
            fits |= {word: fit for word, fit in fits_of(asked, index.vocabulary).items() if word in index.holders}
        # `timesheet` for `time sheet`.
        for cut in range(3, len(asked) - 2) if max(fits.values(), default=0) < TYPO else ():
            if both := set(self._holders(asked[:cut])).intersection(self._holders(asked[cut:])):
                name = f"{asked[:cut]} {asked[cut:]}"
                fits[name], self._joined[name] = ENDING, sorted(both)
        return fits

    def _best_words(self, fits: Mapping[str, float]) -> dict[int, str]:
        best: dict[int, str] = {}
        for word in sorted(fits, key=lambda word: (fits[word], word)):
            best |= dict.fromkeys(self._joined[word] if " " in word else self._holders(word), word)
        return best

    def known_words(self) -> list[str]:
        """Those of its words that some subject has, in this or another form."""
        return [asked for asked, fits in self._fits.items() if max(fits.values(), default=0) >= TYPO]

    def weight(self, asked: str) -> float:
        """A rare word counts for more than a common one."""
        return math.log(1 + (self._count + 1) / (len(self._best[asked]) + 1))

    def score(self, words: Iterable[str]) -> float:
        """From 0 to 1, for any words."""
        own = set(words)
        fits = (max([SAME * (asked in own), *(self._fits[asked].get(word, 0) for word in own)]) for asked in self.words)
        weights = list(map(self.weight, self.words))
        return sum(fit * weight for fit, weight in zip(fits, weights, strict=True)) / (sum(weights) or 1)

    def matches(self) -> Iterator[tuple[int, Fit]]:
        """The subjects that have most of it, or half of it in a rare word."""
        found: dict[int, Fit] = {}
        most = sum(map(self.weight, self.words))
        rare = max(RARE_COUNT, RARE_SHARE * self._count)
        for asked, best in self._best.items():
            weight, letters, fits = self.weight(asked) / most, min(len(asked), 6) / self._letters, self._fits[asked]
            is_rare = len(asked) > 3 and sum(fits[word] >= ENDING for word in best.values()) <= rare
            for subject, word in best.items():
                fit = found.get(subject) or found.setdefault(subject, Fit(found={}))
                fit.score += weight * fits[word]
                fit.share += letters
                fit.is_telling |= is_rare and fits[word] >= ENDING
                fit.found[asked] = word
        for subject, fit in found.items():
            if self._is_enough(fit):
                yield subject, fit

    def _is_enough(self, fit: Fit) -> bool:
        fits = [self._fits[asked][word] for asked, word in fit.found.items()]
        if len(fits) == len(self.words):
            return len(fits) > 1 or fits[0] >= PART
        # Where words are missing, chance gives near spellings too easily.
        return (fit.share > 0.5 and len(fits) > 1 and sum(fits) >= TYPO + FAR) or (
            fit.is_telling and fit.share >= 0.4 and 2 * len(fits) >= len(self.words)
        )


class Match(Struct):
    seen: Seen
    score: float
    found: dict[str, str]
    missing: list[str]


def ranked(wordings: Sequence[Wording], indexes: Sequence[Index]) -> list[Match]:
    """The best fit first, and of equals the one with the most time."""
    best: dict[int, tuple[Fit, Wording]] = {}
    for wording in wordings:
        for subject, fit in wording.matches():
            if subject not in best or fit.score > best[subject][0].score:
                best[subject] = fit, wording
    matches: list[Match] = []
    for subject, (fit, wording) in best.items():
        seen, *others = [index.subjects[subject] for index in indexes if subject in index.subjects]
        for other in others:
            edges = min(seen.first, other.first), max(seen.last, other.last)
            seen = Seen(
                subject, seen.words, seen.time + other.time, *edges, seen.days + other.days, max(seen.day, other.day)
            )
        matches.append(Match(seen, fit.score, fit.found, [word for word in wording.words if word not in fit.found]))
    return sorted(matches, key=lambda each: (-round(each.score, 3), -each.seen.time, each.seen.id))
