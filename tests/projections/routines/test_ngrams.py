"""The n-gram figures equal a count made the slow way."""

from collections import Counter

from hypothesis import example, given, settings
from hypothesis import strategies as st

from dayfold.projections.routines.overhead.ngrams import Ngrams

# Symbols 1 and 2 name the same target; 256 and 257 differ from 0 and 1 only in their second byte.
TARGETS = [0, 1, 1, 2, 0, *[0] * 251, 3, 0]
symbols = st.sampled_from([1, 2, 3, 4, 256, 257])
loops = st.builds(lambda body, times: body * times, st.lists(symbols, min_size=1, max_size=6), st.integers(1, 14))
sessions = st.lists(st.lists(loops, max_size=3).map(lambda parts: sum(parts, [])), max_size=4)  # noqa: RUF017


def slices(sessions):
    return [
        (index, start, tuple(session[start : start + length]))
        for index, session in enumerate(sessions)
        for start in range(len(session))
        for length in range(3, min(60, len(session) - start) + 1)
    ]


def covered(sessions, grams):
    return len({(i, start + at) for i, start, gram in slices(sessions) if gram in grams for at in range(len(gram))})


def brute_force(sessions):
    frequent = {gram: n for gram, n in Counter(gram for *_, gram in slices(sessions)).items() if n >= 3}
    specific = {gram: n for gram, n in frequent.items() if len({TARGETS[each] for each in gram} - {0}) >= 2}
    texts = {gram: "".join(map(chr, gram)) for gram in specific}
    kept = {
        gram: n
        for gram, n in specific.items()
        if not any(m == n and len(other) > len(gram) and texts[gram] in texts[other] for other, m in specific.items())
    }
    return frequent, kept


@settings(max_examples=100)
@given(sessions, sessions)
@example([[1, 3, 4] * 30], [[4, 1, 3] * 25])
@example([[1, 3, *[4, 257] * 35, 256]] * 3, [[1, 3, *[4, 257] * 35]])
def test_the_figures_equal_a_brute_force_count(training, later):
    frequent, kept = brute_force(training)
    ngrams = Ngrams(training, TARGETS)
    assert sorted((tuple(ngrams.symbols(gram)), gram.occurrences) for gram in ngrams.routines) == sorted(kept.items())
    assert ngrams.steps == sum(map(len, training))
    assert ngrams.raw_steps == covered(training, frequent)
    assert ngrams.specific_steps == covered(training, kept)
    assert ngrams.known_steps(later) == covered(later, kept)
    counts = ngrams.disjoint_counts(ngrams.routines)
    assert sum(n * gram.length for n, gram in zip(counts, ngrams.routines, strict=True)) <= ngrams.specific_steps
