"""Growing a task around an anchor: a step that is taken once in every run.

What most occurrences of the anchor have close by belongs to the task, and widens what counts as close by.
Order plays no part in this, so reordered, skipped and stray steps do no harm.
"""

from collections import defaultdict
from math import log
from statistics import median

from .census import MIN_RUNS, Census
from .moves import BREAK

MAX_MOVES = 1500
# How far a run looks past its last known step, and what each kind of move costs of that.
_SIGHT, _STRAY, _PEER, _KNOWN = 120, 20, 5, 1
# A run that lacks a step of the others was perhaps interrupted, so it looks further, up to a limit.
_FURTHER, _FURTHEST = 4 * _STRAY, 45 * _STRAY
# A token that comes again within so many moves is in a loop.
_LOOP = 6

# A token, and which of its visits this is, counted from the anchor.
AttributedSnapshot = tuple[int, int]
# Where each run holds a visit, by the run's index.
Places = dict[int, int]


class Side:
    """The task's visits on one side of the anchors. Each run looks no further than its limit."""

    def __init__(self, census: Census, anchors: list[int], limits: list[int], share: float, known: set[int]) -> None:
        """`share` is the part of the anchor's occurrences that `anchors` holds; `known` are the task's own tokens."""
        self._known = known
        self._census, self._anchors, self._limits, self._share = census, anchors, limits, share
        self._step = 1 if limits[0] > anchors[0] else -1
        self._frontiers = list(anchors)
        self._cursors = [anchor + self._step for anchor in anchors]
        self._spent = [0] * len(anchors)
        self._allowed = [_SIGHT] * len(anchors)
        self._met: list[dict[int, int]] = [{} for _ in anchors]
        self._spent_at: dict[int, int] = dict.fromkeys(anchors, 0)
        self._sightings: defaultdict[AttributedSnapshot, Places] = defaultdict(dict)
        # How often each token was met, not counting what lay beyond a further ending.
        self._near: defaultdict[int, int] = defaultdict(int)
        self._least = max(2, 0.6 * len(anchors))
        self._likely: dict[AttributedSnapshot, None] = {}
        self._places = {census.vocabulary[census.tokens[anchors[0]]].place}
        self.visits: dict[AttributedSnapshot, Places] = {}
        self._grow()

    def _grow(self) -> None:
        runs = range(len(self._anchors))
        while len(self.visits) < MAX_MOVES:
            for run in runs:
                self._look(run)
            admitted = [visit for visit in self._likely if self._belongs(visit)]
            if not admitted:
                return
            for visit in admitted:
                del self._likely[visit]
                places = self.visits[visit] = self._sightings[visit]
                self._places.add(self._census.vocabulary[visit[0]].place)
                for run in runs:
                    frontier = self._frontiers[run]
                    if run not in places:
                        self._allowed[run] = min(self._allowed[run] + _FURTHER, self._spent_at[frontier] + _FURTHEST)
                    elif (places[run] - frontier) * self._step > 0:
                        self._frontiers[run] = places[run]
                        self._allowed[run] = self._spent_at[places[run]] + _SIGHT

    def _look(self, run: int) -> None:
        tokens, vocabulary, counts = self._census.tokens, self._census.vocabulary, self._census.counts
        position, spent, allowed = self._cursors[run], self._spent[run], self._allowed[run]
        limit, met, visits = self._limits[run], self._met[run], self.visits
        usual, closed = len(self._anchors) / self._share, self._census.closed
        while spent < allowed and position != limit and (token := tokens[position]) != BREAK:
            if token < 0 or counts[token] < 2:
                spent += _PEER if self._census.is_unnamed_field(position) else _STRAY
            else:
                again = token in met and abs(position - self._sightings[token, met[token]][run]) <= _LOOP
                if (token, 1) in visits or token in self._known or (again and vocabulary[token].place in self._places):
                    spent += _KNOWN
                else:
                    # About as frequent as the anchor, and in the task's places: probably a step not reached yet.
                    is_peer = 0.6 * usual <= counts[token] <= 1.7 * usual and vocabulary[token].place in self._places
                    spent += _PEER if is_peer else _STRAY
                met[token] = nth = met.get(token, 0) + 1
                places = self._sightings[token, nth]
                places[run], self._spent_at[position] = position, spent
                self._near[token] += nth == 1 or closed[position] == closed[self._sightings[token, 1][run]]
                if (token, nth) in visits:
                    self._frontiers[run], allowed = position, spent + _SIGHT
                elif len(places) >= self._least:
                    self._likely[token, nth] = None
            position += self._step
        self._cursors[run], self._spent[run], self._allowed[run] = position, spent, allowed

    def _belongs(self, visit: AttributedSnapshot) -> bool:
        census, places, token = self._census, self._sightings[visit], visit[0]
        is_shared = token not in self._known and self._elsewhere(token) > 0.4 * self._near[token]
        # A step that many runs lack must be rare elsewhere, or it is another task that often comes next.
        if len(places) < 0.8 * len(self._anchors) and (visit[1] > 1 or is_shared):
            return False
        past_a_pause = sum(
            (census.moves[position].session - census.moves[self._frontiers[run]].session) * self._step > 0
            for run, position in places.items()
        )
        if past_a_pause >= max(0.55 * len(places), min(MIN_RUNS, len(self._anchors) - 1)):
            return False
        if token in self._known:
            return True
        past_the_end = sum(census.closed[at] != census.closed[self._anchors[run]] for run, at in places.items())
        ended = 2 * past_the_end > len(places)
        if is_shared:
            return self._is_shared_step(token, places, ended)
        return not ended or len(places) >= min(0.85 * len(self._anchors), len(self._anchors) - 1)

    def _elsewhere(self, token: int) -> float:
        return self._census.counts[token] * self._share - self._near[token]

    def own_tokens(self) -> set[int]:
        """Those that seldom occur away from the task."""
        tokens = {token for token, _ in self.visits}
        return {token for token in tokens if self._elsewhere(token) <= 0.3 * self._census.counts[token] * self._share}

    def _is_shared_step(self, token: int, places: Places, ended: bool) -> bool:
        """Whether a token that is also common elsewhere lies too close to the task, too often, for chance."""
        census = self._census
        distances = [(position - self._frontiers[run]) * self._step for run, position in places.items()]
        if ended:
            return self._step > 0 and distances.count(1) >= 0.9 * len(self._anchors)
        rate = (census.counts[token] - len(places) / self._share) / len(census.tokens)
        odds = -sum(log(min(1, max(rate, 1e-9) * 2 * max(1, distance))) for distance in distances)
        return odds >= census.rivals(token) + (3 if census.vocabulary[token].place in self._places else 8)

    def outward(self) -> list[AttributedSnapshot]:
        """The visits, nearest to the anchor first."""

        def distance(visit: AttributedSnapshot) -> tuple[float, float]:
            distances = [abs(position - self._anchors[run]) for run, position in self.visits[visit].items()]
            return median(distances), sum(distances) / len(distances)

        return sorted(self.visits, key=distance)


def grow(census: Census, anchors: list[int], bounds: tuple[int, int], share: float) -> tuple[Side, Side]:
    """The sides before and after the anchors. In a loop of runs both go all the way round."""
    earlier, later = [bounds[0], *anchors[:-1]], [*anchors[1:], bounds[1]]
    before = Side(census, anchors, earlier, share, set())
    known = before.own_tokens()
    after = Side(census, anchors, later, share, known)
    if more := after.own_tokens() - known:
        before = Side(census, anchors, earlier, share, known | more)
        if last := before.own_tokens() - known - more:
            after = Side(census, anchors, later, share, known | more | last)
    return before, after
