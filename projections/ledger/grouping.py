"""Grouping the subjects that have no project, by the switches between them and the rare words that they share.

1. Subjects that turn up beside all sorts of work are set aside.
2. Each other subject is linked to those that came up just after it.
3. Each known project is a group, and so is each other subject. The two most alike are merged, again and again.
4. A subject that was set aside joins a group that has most of its links.
"""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush, nlargest
from typing import TypeVar

from msgspec import Struct, field

from ...events.time import MINUTE, SECOND
from ..subjects.generic import is_generic, telling_words
from .rows import Span, Title
from .work_blocks import is_leisure

# A subject is linked to so many that follow it within this time, with weights 1, 1/2, 1/3.
FOLLOWERS, REACH = 3, 3 * MINUTE
# The likeness at which two groups are one, and that at which a known project is worth a hint.
ALIKE, HINTED = 0.24, 0.18
# What all shared words count beside links. It is under `ALIKE`, since papers of one field share their words.
SHARED_WORDS = 0.15
# A word that no more subjects than these have, such as a course's code, can merge two groups with no link.
RARE, RARE_WORD = 4, 0.3
# Less of a subject says too little to give it to a project for good. It is placed by the time around it.
SHORTEST = 90 * SECOND
# A subject that is seen on over half of the days, and is no document, joins only a group with this share of its links.
BELONGING = 0.6
# Or it stands alone, if it holds this much of each day on which it is seen.
SUBSTANTIAL = 15 * MINUTE
# Only the longest subjects are merged, which bounds the time.
MOST_MERGED = 2000

K = TypeVar("K")
_DOCUMENTS = ("document", "doc", "file", "sheet", "slides", "notebook", "design")


class Weights(dict[K, float]):
    """A `Counter` of fractions."""

    def __missing__(self, key: K) -> float:
        return 0

    def add(self, weights: Mapping[K, float]) -> None:
        for key, weight in weights.items():
            self[key] += weight


class Node(Struct):
    """A subject."""

    # Its title with the longest stay.
    title: Title
    longest: int = 0
    # All its time, and the part that waits for a project.
    time: int = 0
    free: int = 0
    # The project that it is measured as or assigned to.
    project: str = ""
    days: int = 0
    last_day: str = ""
    links: Weights[int] = field(default_factory=Weights[int])


class Group(Struct):
    # Places in `Graph.nodes`.
    members: list[int]
    # The known project that it has been merged with, and else the one that it is most like.
    project: str = ""
    hint: str = ""
    free: int = 0
    # The weight of all its members' links, and of those to each other group.
    degree: float = 0
    links: Weights[int] = field(default_factory=Weights[int])
    # The weight of its members, and of those that have each word.
    weight: float = 0
    words: Weights[str] = field(default_factory=Weights[str])


class Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._places: dict[int, int] = {}
        # Each day's stays, as (node, start, end) in a row.
        self._days: list[array[int]] = []

    def add_day(self, spans: Iterable[tuple[Span, bool]]) -> None:
        """Takes what a day had in front, in order, each with whether it waits for a project."""
        stays = array("q")
        for span, is_free in spans:
            place = self._places.setdefault(span.title.subject_id(), len(self.nodes))
            if place == len(self.nodes):
                self.nodes.append(Node(span.title))
            node = self.nodes[place]
            node.time += span.time
            node.days, node.last_day = node.days + (node.last_day != span.day), span.day
            if span.time > node.longest:
                node.title, node.longest = span.title, span.time
            if is_free:
                node.free += span.time
            elif span.basis != "inferred" and not span.correction:
                node.project = span.project
            stays.extend((place, span.start, span.end))
        if stays:
            self._days.append(stays)

    def add_known(self, title: Title, time: int, project: str) -> None:
        """A subject of a project from outside the days. It teaches only its words."""
        if self._places.setdefault(title.subject_id(), len(self.nodes)) == len(self.nodes):
            self.nodes.append(Node(title, time=time, project=project))

    def groups(self) -> list[Group]:
        """Those that have free time, the most first. Their members are the subjects to ask about."""
        nodes, ordinary, everyday = self.nodes, set[int](), set[int]()
        for place, node in enumerate(nodes):
            subject = node.title.subject
            if node.project:
                ordinary.add(place)
            elif not (is_leisure(node.title) or is_generic(node.title.app, subject)):
                is_daily = node.days > max(2, len(self._days) / 2) and subject.kind not in _DOCUMENTS
                (everyday if is_daily or not subject.name else ordinary).add(place)
        self._link(ordinary, everyday)
        known: dict[str, list[int]] = {}
        for place in sorted(ordinary):
            known.setdefault(nodes[place].project, []).append(place)
        groups = [Group([place]) for place in known.pop("", []) if nodes[place].time >= SHORTEST]
        groups = _Merging(nodes, groups + [Group(members, project) for project, members in known.items()]).merged()
        groups += self._with_everyday(groups, sorted(place for place in everyday if nodes[place].time >= SHORTEST))
        for group in groups:
            own = [place for place in group.members if not nodes[place].project and nodes[place].free]
            group.members = sorted(own, key=lambda place: (-nodes[place].free, place))
            group.free = sum(nodes[place].free for place in own)
        return sorted((group for group in groups if group.free), key=lambda group: (-group.free, group.members[0]))

    def _link(self, ordinary: set[int], everyday: set[int]) -> None:
        """An everyday subject is linked to its ordinary neighbours, but does not stand between them."""
        for stays in self._days:
            # The last ordinary stays, newest first, and the everyday ones since, as (node, end).
            recent, passed = list[tuple[int, int]](), list[tuple[int, int]]()
            for place, start, end in zip(stays[::3], stays[1::3], stays[2::3], strict=True):
                if place in everyday:
                    passed.append((place, end))
                    if recent and start - recent[0][1] <= REACH:
                        self.nodes[place].links[recent[0][0]] += 1
                elif place in ordinary:
                    for other, ended in passed:
                        self.nodes[other].links[place] += start - ended <= REACH
                    passed = []
                    if recent and recent[0][0] == place and start - recent[0][1] <= REACH:
                        recent[0] = place, end
                        continue
                    for step, (other, ended) in enumerate(recent, 1):
                        if other != place and start - ended <= REACH:
                            self.nodes[place].links[other] += 1 / step
                            self.nodes[other].links[place] += 1 / step
                    recent = [(place, end), *recent[: FOLLOWERS - 1]]

    def _with_everyday(self, groups: Sequence[Group], everyday: Iterable[int]) -> list[Group]:
        """Adds each to the group that it belongs to. Returns groups for those that stand alone."""
        owners = {member: number for number, group in enumerate(groups) for member in group.members}
        alone: list[Group] = []
        for place in everyday:
            node, shares = self.nodes[place], Weights[int]()
            for other, weight in node.links.items():
                shares[owners.get(other, -1)] += weight
            best, weight = max(shares.items(), key=lambda each: each[1], default=(-1, 0))
            is_substantial = node.time >= SUBSTANTIAL * node.days
            if best >= 0 and weight > BELONGING * sum(shares.values()) and (is_substantial or node.title.subject.name):
                groups[best].members.append(place)
            elif is_substantial:
                alone.append(Group([place]))
        return alone


class _Merging:
    """Joins the two most alike groups, until none are alike enough. Two known projects are never joined."""

    def __init__(self, nodes: Sequence[Node], groups: list[Group]) -> None:
        self._groups, self._all_words, subjects_with = dict(enumerate(groups)), Weights[str](), Counter[str]()
        for group in groups:
            for node in (nodes[place] for place in group.members):
                # Many short subjects that share a word say as much as one long.
                weight, title = math.sqrt(node.time / MINUTE), node.title
                words = telling_words(title.subject, title.url if title.url.startswith("file:") else title.text)
                group.free += node.free
                group.degree += sum(node.links.values())
                group.weight += weight
                group.words.add(dict.fromkeys(words, weight))
                subjects_with.update(words)
            self._all_words.add(group.words)
        self._all_links = sum(group.degree for group in groups) or 1
        self._live = set(nlargest(MOST_MERGED, self._groups, lambda n: (bool(groups[n].project), groups[n].weight)))
        owners = {member: number for number in sorted(self._live) for member in groups[number].members}
        self._rare = {word for word, count in subjects_with.items() if count <= RARE}
        # The groups that have a rare word in common get a link of no weight, so that they are compared.
        holders = defaultdict[str, list[int]](list)
        for number in sorted(self._live):
            for word in sorted(groups[number].words.keys() & self._rare):
                for other in holders[word]:
                    groups[number].links[other] = groups[other].links[number] = 0
                holders[word].append(number)
        for member, number in owners.items():
            for other, weight in nodes[member].links.items():
                if owners.get(other, number) != number:
                    groups[number].links[owners[other]] += weight

    def _likeness(self, first: int, second: int) -> float:
        """The share of the smaller one's links that go to the other, and of its words that the other has."""
        a, b = self._groups[first], self._groups[second]
        smaller, larger = sorted((a.degree, b.degree))
        # The 3 and the 1 keep one switch, or one word of a glance, from deciding. A large group gets links by chance.
        linked = a.links[second] / (smaller + 3) * (1 - larger / self._all_links / 2)
        shared = rare = 0.0
        for word in sorted(a.words.keys() & b.words.keys()):
            in_a, in_b = a.words[word], b.words[word]
            shared += min(in_a, in_b) * (in_a + in_b) / self._all_words[word]
            if word in self._rare:
                rare = max(rare, min(in_a / (a.weight + 1), in_b / (b.weight + 1)))
        return linked + SHARED_WORDS * min(1, shared / (min(a.weight, b.weight) + 1)) + RARE_WORD * rare

    def _alike(self, number: int, versions: Counter[int]) -> Iterator[tuple[float, int, int, int, int]]:
        group = self._groups[number]
        for other in group.links:
            if not (group.project and self._groups[other].project) and (own := self._likeness(number, other)) >= ALIKE:
                yield -own, number, other, versions[number], versions[other]

    def merged(self) -> list[Group]:
        groups, versions = self._groups, Counter[int]()
        pairs = [pair for number in self._live for pair in self._alike(number, versions)]
        heapify(pairs)
        while pairs:
            _, kept, gone, *seen = heappop(pairs)
            if seen == [versions[kept], versions[gone]]:
                self._join(kept, gone)
                versions.update((kept, gone))
                for pair in self._alike(kept, versions):
                    heappush(pairs, pair)
        known = [number for number in self._live if groups[number].project]
        # For a hint, a word is rare enough if one project alone has it.
        counts = Counter(word for number in known for word in groups[number].words)
        self._rare = {word for word, count in counts.items() if count == 1}
        for number in self._live.difference(known):
            likeness, best = max(((self._likeness(number, other), other) for other in known), default=(0, 0))
            groups[number].hint = groups[best].project if likeness >= HINTED else ""
        return list(groups.values())

    def _join(self, kept: int, gone: int) -> None:
        a, b = self._groups[kept], self._groups.pop(gone)
        self._live.remove(gone)
        a.members += b.members
        a.project, a.degree, a.weight = a.project or b.project, a.degree + b.degree, a.weight + b.weight
        a.words.add(b.words)
        for other, weight in b.links.items():
            del self._groups[other].links[gone]
            if other != kept:
                a.links[other] += weight
                self._groups[other].links[kept] += weight
