"""The single steps at the edges of runs: shared buttons and links, and optional clicks."""

from collections import Counter, defaultdict

from .borders import Borders
from .census import MIN_RUNS, Census, Span, spread, surprise
from .tokens import BREAK

# How many free moves beside a run are looked at, and how many strays may lie between two of its steps.
_DEPTH, _STRAYS = 30, 2
# What a run gains by a stray, by a step that it takes again, and by one of its task's that it lacks.
_STRAY_COST, _REDONE, _MISSING = 0.15, 0.05, 0.35
# The shares of the runs that have an optional step, and a usual one, beside them.
_OPTIONAL, _USUAL = 0.15, 0.6
# An optional step has this share of all its visits there.
_KEEPS_TO = 0.8
# What decides whether a step ends runs or begins them: which of the two claim more of it, and the signs of a border.
_CLAIMS, _SIGNS = 0.5, 0.06


# What belongs on one side of a task's runs: by token, the share of them that have it once, twice, and so on.
_Edge = dict[int, list[float]]


def widened(census: Census, borders: Borders, tasks: list[list[Span]]) -> list[list[Span]]:
    """Each run with its share of the moves between it and its neighbours."""
    runs = sorted((start, end, number) for number, own in enumerate(tasks) for start, end in own)
    limits = [0, *(limit for start, end, _ in runs for limit in (start, end)), len(census.tokens) - 1]
    # For each task and side, the free moves beside each run, nearest first.
    beside: defaultdict[tuple[int, int], list[range]] = defaultdict(list)
    for index, (start, end, number) in enumerate(runs):
        beside[number, -1].append(_free(census, start, limits[2 * index], -1))
        beside[number, 1].append(_free(census, end, limits[2 * index + 3], 1))
    owned = [_usual(census, own) for own in tasks]
    edges = {(number, side): _edge(census, free, owned[number]) for (number, side), free in beside.items()}
    leaning = _leanings(census, borders, edges, beside)
    _keep_to_one_side(census, edges, beside, leaning)
    unread = {key: iter(free) for key, free in beside.items()}

    def gains(number: int, side: int, run: Span) -> list[float]:
        """What the run gains by taking no move on that side, one move, two, and so on."""
        edge, totals, seen = edges[number, side], [0.0], Counter[int]()
        for position in next(unread[number, side]):
            token = census.tokens[position]
            shares = edge.get(token, ())
            if seen[token] < len(shares):
                gain = max(_REDONE, shares[seen[token]] + side * leaning.get(token, 0))
            elif token in owned[number] and not seen[token] and token not in census.tokens[run[0] : run[1] + 1]:
                gain = _MISSING
            else:
                is_redone = side < 0 and (shares or token in owned[number])
                gain = _REDONE if is_redone else -_STRAY_COST
            seen[token] += 1
            totals.append(totals[-1] + gain)
            if len(totals) > 2 * _STRAYS + 2 and totals[-1] < totals[-2 * _STRAYS - 2] - 0.7:
                break
        return totals

    found: list[list[Span]] = [[] for _ in tasks]
    tail, previous = [0.0], None
    for start, end, number in runs:
        head = gains(number, -1, (start, end))
        taken, given = _split(tail, head, start - previous[1] - 1 if previous else len(head))
        if previous:
            found[previous[2]].append((previous[0], previous[1] + taken))
        tail, previous = gains(number, 1, (start, end)), (start - given, end, number)
    if previous:
        found[previous[2]].append((previous[0], previous[1] + tail.index(max(tail))))
    return found


def _keep_to_one_side(
    census: Census,
    edges: dict[tuple[int, int], _Edge],
    beside: dict[tuple[int, int], list[range]],
    leaning: dict[int, float],
) -> None:
    """A step that opens a task also seems to close it, when a run with the same opening follows."""
    for (number, side), head in edges.items():
        tail = edges[number, 1]
        if side < 0 and (both := head.keys() & tail.keys()):
            near = [{at for free in beside[number, each] for at in free[: _STRAYS + 1]} for each in (-1, 1)]
            contested = Counter(census.tokens[at] for at in near[0] & near[1])
            for token in both:
                if contested[token] > 0:
                    lead = tail[token][0] - head[token][0] + 2 * leaning[token]
                    del (head if lead > 0 else tail)[token]


def _split(tail: list[float], head: list[float], room: int) -> tuple[int, int]:
    """How many of the moves between two runs go to the earlier, and how many to the later."""
    taken, given = tail.index(max(tail)), head.index(max(head))
    if taken + given <= room:
        return taken, given
    options = [(each, head.index(max(head[: room - each + 1]))) for each in range(taken + 1)]
    return max(options, key=lambda option: tail[option[0]] + head[option[1]])


def _free(census: Census, edge: int, limit: int, side: int) -> range:
    moves, end = census.moves, edge + side
    while end != limit and abs(end - edge) <= _DEPTH and census.tokens[end] != BREAK:
        if moves[end].session != moves[edge].session:
            break
        end += side
    return range(edge + side, end, side)


def _usual(census: Census, runs: list[Span]) -> set[int]:
    some = spread(runs, 20)
    counts = Counter(token for start, end in some for token in set(census.tokens[start : end + 1]))
    return {token for token, count in counts.items() if 2 * count > len(some)}


def _edge(census: Census, free: list[range], owned: set[int]) -> _Edge:
    """Takes in one token after another, each as near as can be to those already taken."""
    tokens, edge = census.tokens, _Edge()
    places = {census.vocabulary[token].place for token in owned if token >= 0}
    rest = list(free)
    while True:
        sightings: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for run, positions in enumerate(rest):
            for distance, position in enumerate(positions[: _STRAYS + 1], 1):
                sightings[tokens[position]].setdefault(run, distance)
        fitting = [
            token
            for token, distances in sightings.items()
            if len(distances) >= 2 and _belongs(census, token, list(distances.values()), len(free), places)
            if token not in edge or len(distances) >= _USUAL * len(free)
        ]
        if not fitting:
            break
        token = min(fitting, key=lambda token: sum(sightings[token].values()) / len(sightings[token]))
        edge.setdefault(token, []).append(len(sightings[token]) / len(free))
        for run, distance in sightings[token].items():
            rest[run] = rest[run][distance:]
    return edge


def _belongs(census: Census, token: int, distances: list[int], runs: int, places: set[str]) -> bool:
    kind, share = census.vocabulary[token], len(distances) / runs
    if not kind.is_named:
        distances = [each for each in distances if each == 1]
        if kind.place not in places and kind.role != "copy":
            return False
    # An optional step is seldom met anywhere else.
    elif len(distances) >= _KEEPS_TO * census.counts[token] and share >= _OPTIONAL:
        return len(distances) >= MIN_RUNS or (kind.place in places and share >= 0.4 and set(distances) == {1})
    odds = surprise([census.rates[token] * each for each in distances], runs)
    return share >= _USUAL and (odds >= census.rivals(token) + 2 or distances.count(1) == runs)


def _leanings(
    census: Census, borders: Borders, edges: dict[tuple[int, int], _Edge], beside: dict[tuple[int, int], list[range]]
) -> dict[int, float]:
    """For a token that both ends and begins runs, how much likelier it is to end them."""
    claims: dict[int, defaultdict[int, float]] = {-1: defaultdict(float), 1: defaultdict(float)}
    for (number, side), edge in edges.items():
        for token, shares in edge.items():
            claims[side][token] += shares[0] * len(beside[number, side]) / census.counts[token]
    leanings: dict[int, float] = {}
    for token in claims[1].keys() & claims[-1].keys():
        some = [at for at in spread(census.positions[token], 30) if BREAK not in census.tokens[at - 1 : at + 2]]
        before, after = (
            borders.evidence([(at - back, at + 1 - back) for at in some], of_moves=True) for back in (1, 0)
        )
        signs = after - before
        leanings[token] = _CLAIMS * (claims[1][token] - claims[-1][token]) + _SIGNS * max(-2, min(2, signs))
    return leanings
