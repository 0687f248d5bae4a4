"""Where each run begins and ends, also when runs follow each other without a gap."""

from collections import Counter
from collections.abc import Container
from itertools import pairwise
from math import sqrt
from statistics import fmean, median

from .census import MIN_RUNS, Census, Span
from .growth import AttributedSnapshot, Side
from .moves import LONGEST_PAUSE
from .names import is_cell, is_return

# Votes for where a loop of runs begins.
_START_VOTE, _END_VOTE, _PAUSE_VOTE, _CLOSING_VOTE, _SLOWEST_VOTE = 1.0, 0.6, 0.75, 1.5, 0.2
# So many moves of other work are as good as a pause, and as a long one.
_ASIDE, _ELSEWHERE = 4, 45
# What a recurring step of other work weighs against one of the task's own.
_FOREIGN = 0.3


def outline(census: Census, anchors: list[int], after: Side, before: Side) -> tuple[Counter[int], list[Span]]:
    """The task's tokens with how often a run holds each, and the span of the run around each anchor."""
    ahead = after.outward()
    tail = set(ahead[: _cut(census, anchors, after, before, ahead)])
    ends = _reach(census, anchors, after, tail, [0] * len(anchors))
    previous_ends = [0, *ends]
    head = {
        visit
        for visit, places in before.visits.items()
        if 2 * sum(position > previous_ends[run] for run, position in places.items()) > len(places)
    }
    starts = _reach(census, anchors, before, head, previous_ends)
    bag = Counter([census.tokens[anchors[0]], *(token for token, _ in sorted([*head, *tail]))])
    starts = [_entry(census, start, floor, bag) for start, floor in zip(starts, previous_ends, strict=False)]
    return bag, list(zip(starts, ends, strict=True))


def _reach(
    census: Census, anchors: list[int], side: Side, own: set[AttributedSnapshot], floors: list[int]
) -> list[int]:
    """For each run, the border with the most of its own visits inside, and of other recurring steps outside."""
    marks: list[dict[int, float]] = [{} for _ in anchors]
    for visit, places in side.visits.items():
        closings = {run: abs(census.closed[at] - census.closed[anchors[run]]) for run, at in places.items()}
        usual = median(closings.values())
        for run, position in places.items():
            if position > floors[run]:
                # Past one more ending than usual, it is as likely a step of another task.
                marks[run][position] = -1 if visit not in own else 1 if closings[run] <= usual else _FOREIGN
    tokens, known = census.tokens, {token for token, _ in side.visits}
    borders: list[int] = []
    for anchor, marked in zip(anchors, marks, strict=True):
        best, score, border = 0.0, 0.0, anchor
        furthest = max(marked, key=lambda position: abs(position - anchor), default=anchor)
        step = 1 if furthest > anchor else -1
        for position in range(anchor + step, furthest + step, step):
            if position in marked:
                score += marked[position]
            elif (token := tokens[position]) >= 0 and token not in known and census.counts[token] >= MIN_RUNS:
                score -= _FOREIGN
            if score > best:
                best, border = score, position
        borders.append(border)
    return borders


def _entry(census: Census, start: int, floor: int, known: Container[int]) -> int:
    """Where the task's steps begin, going back from `start`: a step that was redone is first met at its redoing."""
    while start - 1 > floor and (token := census.tokens[start - 1]) in known and not census.closing[token]:
        start -= 1
    return start


def _cut(census: Census, anchors: list[int], after: Side, before: Side, ahead: list[AttributedSnapshot]) -> int:
    """How many of the visits ahead of the anchor are this run's. In a loop of runs the rest are the next one's.

    A cut is named by the rank of the visit that follows it. The anchor ranks last.
    """
    last = len(ahead)
    rank_at = {position: rank for rank, visit in enumerate(ahead) for position in after.visits[visit].values()}
    ranks = dict.fromkeys(anchors, last)
    loops = False
    for places in before.visits.values():
        twins = Counter(rank_at[position] for position in places.values() if position in rank_at)
        is_twin = 2 * twins.total() >= len(places)
        loops |= is_twin
        ranks |= dict.fromkeys(places.values(), twins.most_common(1)[0][0] if is_twin else last)
    if not loops:
        return last
    ranks |= rank_at
    votes, endings, pauses = ([0.0] * (last + 1) for _ in range(3))
    positions = sorted(ranks)
    # Where a loop is entered and left tells most.
    by_token = {census.tokens[anchors[0]]: last} | {ahead[rank][0]: rank for rank in reversed(range(last))}

    def entered(position: int, floor: int) -> int:
        entry = _entry(census, position, floor, by_token)
        return ranks[position] if census.tokens[entry] == census.tokens[position] else by_token[census.tokens[entry]]

    votes[entered(positions[0], 0)] += _START_VOTE
    endings[(ranks[positions[-1]] + 1) % (last + 1)] += _END_VOTE
    for earlier, later in pairwise(positions):
        one, other = census.moves[earlier], census.moves[later]
        between = range(earlier + 1, min(later, earlier + 2 * _ELSEWHERE))
        aside = sum(census.tokens[at] not in by_token and not census.is_unnamed_field(at) for at in between)
        if other.actions[0].time - one.actions[-1].time > LONGEST_PAUSE or aside >= _ELSEWHERE:
            votes[entered(later, earlier)] += _START_VOTE
            endings[(ranks[earlier] + 1) % (last + 1)] += _END_VOTE
        elif one.session != other.session or aside >= _ASIDE:
            pauses[ranks[later]] += 1
    # People also pause in mid-run, so only pauses that gather in one place count.
    usual = fmean(sorted(pauses)[:-1])
    for rank, count in enumerate(pauses):
        votes[rank] += _PAUSE_VOTE * max(0, count - 1.5 - usual - 4 * sqrt(usual))
    cycle = [*(list(after.visits[visit].values()) for visit in ahead), anchors]
    return _best_cut(census, cycle, votes, endings)


def _best_cut(census: Census, cycle: list[list[int]], votes: list[float], endings: list[float]) -> int:
    """`cycle` holds each visit's positions, by rank."""
    moves = census.moves
    waits: list[float] = []
    for cut, positions in enumerate(cycle):
        pairs = [(moves[each - 1], moves[each]) for each in positions if moves[each - 1].actions]
        waits.append(median([move.actions[0].time - earlier.actions[-1].time for earlier, move in pairs] or [0]))
        endings[cut] += _CLOSING_VOTE * census.closing[census.tokens[cycle[cut - 1][0]]]
    votes[waits.index(max(waits))] += _SLOWEST_VOTE
    if any(census.closing[census.tokens[positions[0]]] for positions in cycle):
        # A task that has a closing step does not end in mid-form, though a recording or a period may.
        for cut in range(len(cycle)):
            if len(moves[cycle[cut - 1][0]].actions) > 1 and not census.closing[census.tokens[cycle[cut - 1][0]]]:
                votes[cut], endings[cut] = votes[cut] / 2, endings[cut] / 2
    for cut, ending in enumerate(endings):
        # Bare clicks that lead back to the start, such as "Add another", may follow the end.
        for later in range(3):
            index = (cut + later) % len(cycle)
            move, following = moves[cycle[index][0]], moves[cycle[(index + 1) % len(cycle)][0]]
            is_bare = len(move.actions) == 1 and not is_cell(move.role, move.name)
            leads_back = is_bare and (is_return(move.name) or following.place != move.place)
            votes[index] += ending * (0.6 if leads_back else 1 - 0.1 * later)
            if not is_bare:
                break
    return votes.index(max(votes))
