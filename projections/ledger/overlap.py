"""Counting each moment once: which span has it, when several monitors or devices show something."""

import re
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter

from ..fold.frames import ENGAGED, Mark
from .rows import S, Span

# A span, and a stretch of it.
_Claim = tuple[Span, int, int]

_came_up = attrgetter("start", "frame")


def _on_one_device(spans: Sequence[Span]) -> list[_Claim]:
    """Of the titles on a device's monitors, the last to come up has the moment."""
    claims: list[_Claim] = []
    showing: list[Span] = []
    now = 0
    for following in [*sorted(spans, key=_came_up), None]:
        while showing and (following is None or now < following.start):
            span = showing[-1]
            end = span.end
            if following is not None and following.start < end:
                end = following.start
            else:
                showing.pop()
            if end > now:
                claims.append((span, now, end))
                now = end
        if following is not None:
            showing.append(following)
            now = following.start
    return claims


def _use_at(marks: Sequence[Mark], instant: int) -> int:
    """1 where input came, -1 where none came for minutes, and 0 where the recorder does not say."""
    return max([1 if use == ENGAGED else -1 for start, end, use in marks if start <= instant < end], default=0)


def _seen_through(window: Span, others: Sequence[tuple[Span, int]]) -> Span:
    """What a remote desktop or a virtual machine's window shows: the device that it names, or else one in use."""
    words = re.findall(r"[\w-]+", window.title.text.casefold())
    named = [span for span, _ in others if span.title.device.casefold().partition(".")[0] in words]
    # A phone, which gives no titles, is used beside a computer and not through it.
    used = [span for span, use in others if use >= 0 and span.title.text and span.title.device != "phone"]
    return max(reversed(named or used or [window]), key=lambda span: span.title.subject.kind != "remote")


def _among_devices(claims: Sequence[_Claim]) -> list[_Claim]:
    """The device that is in use has the moment. Of two that both are, the one whose title came up last."""
    starting: dict[int, list[tuple[Span, int, list[Mark]]]] = {}
    edges: set[int] = set()
    for span, start, end in claims:
        marks = span.uses()
        starting.setdefault(start, []).append((span, end, marks))
        edges.update((start, end), *[mark[:2] for mark in marks])
    won: list[_Claim] = []
    showing: list[tuple[Span, int, list[Mark]]] = []
    for start, end in pairwise(sorted(edges)):
        showing = [each for each in showing if each[1] > start] + starting.get(start, [])
        if len(showing) > 1:
            showing.sort(key=lambda each: (_use_at(each[2], start), _came_up(each[0])))
        if showing:
            span = showing[-1][0]
            if span.title.subject.kind == "remote":
                span = _seen_through(span, [(each[0], _use_at(each[2], start)) for each in showing[:-1]])
            won.append((span, won.pop()[1] if won and won[-1][0] is span and won[-1][2] == start else start, end))
    return won


def _claims(spans: Sequence[Span]) -> list[_Claim]:
    """Who has each moment, in order."""
    timed = [span for span in spans if span.time]
    devices = {span.title.device for span in timed}
    if len(devices) < 2:
        return _on_one_device(timed)
    own = [_on_one_device([span for span in timed if span.title.device == device]) for device in sorted(devices)]
    return _among_devices([claim for claims in own for claim in claims])


def in_front(spans: Sequence[Span]) -> list[Span]:
    """Only the pieces that have their moments, in order of time. Their `wall` is their `time`."""
    pieces = [span if end - start == span.time else span.cut(start, end) for span, start, end in _claims(spans)]
    for piece in pieces:
        piece.wall = piece.time
    return pieces


def share_out(spans: Sequence[S]) -> list[S]:
    """All the time in the same order, with `wall` set. A span that has only some of its moments is cut."""
    partial: dict[int, list[int]] = {}
    for span, start, end in _claims(spans):
        if end - start == span.time:
            span.wall = span.time
        else:
            partial.setdefault(id(span), []).extend((start, end))
    pieces: list[S] = []
    for span in spans:
        if id(span) not in partial:
            pieces.append(span)
            continue
        start, has_them = span.start, False
        for end in (*partial[id(span)], span.end):
            if start < end:
                pieces.append(piece := span.cut(start, end))
                piece.wall = piece.time if has_them else 0
            start, has_them = end, not has_them
    return pieces
