"""The context block's timeline: the longest frames get a line each, and the rest are rolled up."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise

from ...events.text import clip
from ...events.time import minutes
from ..document import top_titles
from ..frames import Frame, with_interruptions
from .data import quoted

_PUNCTUATION = frozenset('",;:()<>')
_ROLLED_NAMES = 3


def name_text(name: str) -> str:
    """A name that could pass for the block's own punctuation is quoted."""
    name = clip(name, 80)
    return name if _PUNCTUATION.isdisjoint(name) else quoted(name)


def _own_line(frame: Frame) -> str:
    place = name_text(frame.app) + (f"/{name_text(frame.site)}" if frame.site else "")
    dwell: dict[str, int] = {}
    for stats in frame.titles:
        if stats.entity and stats.kind != "page":
            page = f"{stats.kind}:{quoted(clip(stats.entity, 50))}"
            dwell[page] = dwell.get(page, 0) + stats.dwell
    details = [quoted(clip(title, 60)) for title in top_titles(frame.titles, 1)]
    details += sorted(dwell, key=dwell.__getitem__, reverse=True)[:2]
    if len(dwell) > 2:
        details.append(f"+{len(dwell) - 2} pages")
    if frame.interruptions:
        details.append(f"{len(frame.interruptions)} detour{'s' * (len(frame.interruptions) > 1)}")
    return f"{place} ({minutes(frame.dwell)}m)" + (f": {', '.join(details)}" if details else "")


def _rolled_line(frames: Sequence[Frame], names: int) -> str:
    dwell: dict[str, int] = {}
    for frame in with_interruptions(frames):
        dwell[frame.site or frame.app] = dwell.get(frame.site or frame.app, 0) + frame.dwell
    line = f"{len(frames)} frame{'s' * (len(frames) > 1)} ({minutes(sum(dwell.values()))}m)"
    if not names:
        return line
    top = ", ".join(map(name_text, sorted(dwell, key=dwell.__getitem__, reverse=True)[:names]))
    return f"{line}: {top}" + (f" +{len(dwell) - names}" if len(dwell) > names else "")


class Timeline:
    def __init__(
        self,
        frames: Sequence[Frame],
        stretches: Sequence[tuple[int, int]],
        clock: Callable[[int], str],
        floor: float,
    ) -> None:
        self._frames, self._stretches, self._clock = frames, stretches, clock
        starts = [start for start, _ in stretches]
        self._stretch_of = [bisect_right(starts, frame.start) - 1 for frame in frames]
        # The frames that may have a line of their own, the longest first.
        worthy = [index for index, frame in enumerate(frames) if minutes(frame.dwell) >= floor]
        self.ranked = sorted(worthy, key=lambda index: -frames[index].dwell)
        self._texts: dict[tuple[int, int, int], tuple[str, int]] = {}

    def lines(self, own: int, *, pieces: int | None = None, names: int = _ROLLED_NAMES) -> list[str]:
        """`own` frames on their own lines. Roll-ups end at gaps: at every one, or so as to make `pieces`."""
        chosen = set(self.ranked[:own])
        breaks = {
            index for index in range(1, len(self._frames)) if self._stretch_of[index - 1] != self._stretch_of[index]
        }
        if pieces is not None:
            breaks = set(sorted(breaks, key=lambda index: (-self._gap_before(index), index))[: pieces - 1])
        cuts = sorted({0, len(self._frames), *breaks, *chosen, *(index + 1 for index in chosen)})
        lines: list[str] = []
        for first, after in pairwise(cuts):
            text, end = self._text(first, after, -1 if first in chosen else names)
            # Up to the next frame, so that only a gap leaves a hole.
            if after < len(self._frames) and self._stretch_of[after] == self._stretch_of[after - 1]:
                end = max(end, self._frames[after].start)
            lines.append(f"- {self._clock(self._frames[first].start)}-{self._clock(end)[-5:]} {text}")
        return lines

    def _gap_before(self, index: int) -> int:
        return self._frames[index].start - self._stretches[self._stretch_of[index - 1]][1]

    def _text(self, first: int, after: int, names: int) -> tuple[str, int]:
        key = (first, after, names)
        if key not in self._texts:
            frames = self._frames[first:after]
            text = _own_line(frames[0]) if names < 0 else _rolled_line(frames, names)
            self._texts[key] = (text, max([frame.end for frame in frames]))
        return self._texts[key]
