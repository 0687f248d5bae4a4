"""Growing a task around an anchor: a step that is taken once in every run.

What most occurrences of the anchor have close by belongs to the task, and widens what counts as close by.
Order plays no part in this, so reordered, skipped and stray steps do no harm.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median

from .moves import BREAK, Stream
from .names import is_cell, is_closing

MAX_MOVES = 1500
# How far a run looks past its last known step, and what each kind of move costs of that.
_SIGHT, _STRAY, _PEER, _KNOWN = 120, 20, 5, 1
# Votes for where a loop of runs begins.
_START_VOTE, _END_VOTE, _PAUSE_VOTE, _CLOSING_VOTE, _SLOWEST_VOTE = 1.0, 0.6, 0.5, 0.7, 0.3

# A token, and which of its visits this is, counted from the anchor.
Visit = tuple[int, int]
# Where each run holds a visit, by the run's index.
Places = dict[int, int]
# The first and last move of a run.
Span = tuple[int, int]


class Side:
    """The task's visits on one side of the anchors. Each run looks no further than its limit."""

    def __init__(
        self, stream: Stream, counts: Sequence[int], anchors: list[int], limits: list[int], share: float
    ) -> None:
        """`share` is the part of the anchor's occurrences that `anchors` holds."""
        self._stream, self._counts, self._limits, self._share = stream, counts, limits, share
        self._step = 1 if limits[0] > anchors[0] else -1
        self._anchors = anchors
        self._frontiers = list(anchors)
        self._cursors = [anchor + self._step for anchor in anchors]
        self._spent = [0] * len(anchors)
        self._allowed = [_SIGHT] * len(anchors)
        self._met: list[dict[int, int]] = [{} for _ in anchors]
        self._spent_at: dict[int, int] = {}
        self._sightings: defaultdict[Visit, Places] = defaultdict(dict)
        self._least = max(2, 0.6 * len(anchors))
        self._likely: dict[Visit, None] = {}
        self.visits: dict[Visit, Places] = {}
        self._grow()

    def _grow(self) -> None:
        while len(self.visits) < MAX_MOVES:
            for run in range(len(self._anchors)):
                self._look(run)
            admitted = [visit for visit in self._likely if self._belongs(visit)]
            if not admitted:
                return
            for visit in admitted:
                del self._likely[visit]
                self.visits[visit] = self._sightings[visit]
                for run, position in self.visits[visit].items():
                    if (position - self._frontiers[run]) * self._step > 0:
                        self._frontiers[run] = position
                        self._allowed[run] = self._spent_at[position] + _SIGHT

    def _look(self, run: int) -> None:
        tokens, vocabulary, counts = self._stream.tokens, self._stream.vocabulary, self._counts
        position, spent, allowed = self._cursors[run], self._spent[run], self._allowed[run]
        limit, met, visits, anchor = self._limits[run], self._met[run], self.visits, tokens[self._anchors[run]]
        usual, place = counts[anchor], vocabulary[anchor].place
        while spent < allowed and position != limit and (token := tokens[position]) != BREAK:
            if token < 0 or counts[token] < 2:
                spent += _STRAY
            else:
                if (token, 1) in visits:
                    spent += _KNOWN
                else:
                    # As frequent as the anchor, and in its place: probably a step that has not been reached yet.
                    is_peer = 4 * abs(counts[token] - usual) <= usual and vocabulary[token].place == place
                    spent += _PEER if is_peer else _STRAY
                met[token] = nth = met.get(token, 0) + 1
                places = self._sightings[token, nth]
                places[run], self._spent_at[position] = position, spent
                if (token, nth) in visits:
                    self._frontiers[run], allowed = position, spent + _SIGHT
                elif len(places) >= self._least:
                    self._likely[token, nth] = None
            position += self._step
        self._cursors[run], self._spent[run], self._allowed[run] = position, spent, allowed

    def _belongs(self, visit: Visit) -> bool:
        places, moves = self._sightings[visit], self._stream.moves
        # A step that many runs lack must be rare elsewhere, or it is another task that often comes next.
        if len(places) < 0.8 * min(len(self._anchors), self._counts[visit[0]] * self._share):
            return False
        past_a_pause = sum(
            (moves[position].session - moves[self._frontiers[run]].session) * self._step > 0
            for run, position in places.items()
        )
        return 2 * past_a_pause <= len(places)

    def outward(self) -> list[Visit]:
        """The visits, nearest to the anchor first."""

        def distance(visit: Visit) -> tuple[float, float]:
            distances = [abs(position - self._anchors[run]) for run, position in self.visits[visit].items()]
            return median(distances), sum(distances) / len(distances)

        return sorted(self.visits, key=distance)


def outline(stream: Stream, anchors: list[int], after: Side, before: Side) -> tuple[Counter[int], list[Span]]:
    """The task's tokens with how often a run holds each, and the span of the run around each anchor."""
    ahead = after.outward()
    tail = set(ahead[: _cut(stream, anchors, after, before, ahead)])
    ends = _reach(anchors, after, tail)
    previous_ends = [0, *ends]
    head = {
        visit
        for visit, places in before.visits.items()
        if 2 * sum(position > previous_ends[run] for run, position in places.items()) > len(places)
    }
    starts = _reach(anchors, before, head, previous_ends)
    bag = Counter([stream.tokens[anchors[0]], *(token for token, _ in sorted([*head, *tail]))])
    return bag, list(zip(starts, ends, strict=True))


def _reach(anchors: list[int], side: Side, own: set[Visit], floors: list[int] | None = None) -> list[int]:
    """For each run, the border with the most of its own visits inside and of its neighbour's outside."""
    marks: list[list[tuple[int, int, int]]] = [[] for _ in anchors]
    for visit, places in side.visits.items():
        weight = 1 if visit in own else -1
        for run, position in places.items():
            if floors is None or position > floors[run]:
                marks[run].append((abs(position - anchors[run]), position, weight))
    borders: list[int] = []
    for border, marked in zip(anchors, marks, strict=True):
        best = score = 0
        for _, position, weight in sorted(marked):
            score += weight
            if score > best:
                best, border = score, position
        borders.append(border)
    return borders


def _cut(stream: Stream, anchors: list[int], after: Side, before: Side, ahead: list[Visit]) -> int:
    """How many of the visits ahead of the anchor are this run's. In a loop of runs the rest are the next one's."""
    rank_at = {position: rank for rank, visit in enumerate(ahead) for position in after.visits[visit].values()}
    twins: dict[Visit, int] = {}
    for visit, places in before.visits.items():
        ranks = Counter(rank_at[position] for position in places.values() if position in rank_at)
        if 2 * ranks.total() >= len(places):
            twins[visit] = ranks.most_common(1)[0][0]
    if not twins:
        return len(ahead)
    firsts = [(anchor, len(ahead)) for anchor in anchors]
    for visit, places in before.visits.items():
        for run, position in places.items():
            firsts[run] = min(firsts[run], (position, twins.get(visit, len(ahead))))
    lasts = [(anchor, 0) for anchor in anchors]
    for rank, visit in enumerate(ahead):
        for run, position in after.visits[visit].items():
            lasts[run] = max(lasts[run], (position, rank + 1))
    # Where a loop is entered and left tells most.
    votes, endings = [0.0] * (len(ahead) + 1), [0.0] * (len(ahead) + 1)
    for run in range(len(anchors)):
        if run == 0 or lasts[run - 1][0] < firsts[run][0]:
            votes[firsts[run][1]] += _START_VOTE
        if run == len(anchors) - 1 or lasts[run][0] < firsts[run + 1][0]:
            endings[lasts[run][1]] += _END_VOTE
    cycle = [*(list(after.visits[visit].values()) for visit in ahead), anchors]
    return _best_cut(stream, cycle, votes, endings)


def _best_cut(stream: Stream, cycle: list[list[int]], votes: list[float], endings: list[float]) -> int:
    """`cycle` holds each visit's positions, the anchor's last. A cut is named by the visit that follows it."""
    moves = stream.moves
    samples = [moves[positions[0]] for positions in cycle]
    waits: list[float] = []
    for cut, positions in enumerate(cycle):
        pairs = [(moves[each - 1], moves[each]) for each in positions if moves[each - 1].actions]
        votes[cut] += _PAUSE_VOTE * sum(earlier.session != move.session for earlier, move in pairs)
        waits.append(median([move.actions[0].time - earlier.actions[-1].time for earlier, move in pairs] or [0]))
        endings[cut] += _CLOSING_VOTE * is_closing(samples[cut - 1].role, samples[cut - 1].name)
    votes[waits.index(max(waits))] += _SLOWEST_VOTE
    for cut, ending in enumerate(endings):
        # Bare clicks that lead back to the start, such as "Add another", may follow the end.
        for later in range(3):
            index = (cut + later) % len(cycle)
            votes[index] += ending * 0.9**later if later < 2 else ending * 0.6
            if len(samples[index].actions) > 1 or is_cell(samples[index].role, samples[index].name):
                break
    return votes.index(max(votes))
