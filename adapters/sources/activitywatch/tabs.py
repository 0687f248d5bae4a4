"""Which browser tab a window showed. The title decides; a browser's name only settles ties."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ....events.text import clean
from ....events.time import SECOND
from ....projections.recognise.title_match import has_parts, shows_page
from ....projections.subjects import app_family
from .hosts import UNKNOWN, Stream, browsers_of
from .rows import WEB, Row
from .stretches import PULSE, Part, Stretch, nearest, overlaps, split

# The extension reports a changed title with its next heartbeat, which comes once a minute.
TITLE_LAG = 90 * SECOND


def may_browse(app: str) -> bool:
    """Any program may be a browser, but for those that are known to be something else."""
    return bool(browsers_of(app)) or app_family(app) in ("", "browser")


class Tabs:
    """The tabs of one cell, against the windows of its machines."""

    def __init__(
        self,
        streams: Mapping[Stream, Sequence[Stretch]],
        windows: Mapping[str, Sequence[Stretch]],
    ) -> None:
        self._streams = {stream: tabs for stream, tabs in streams.items() if stream.role == WEB}
        self._windows = windows
        self._owners: dict[Row, tuple[str, str] | None] = {}

    def _rank(self, stream: Stream, host: str, app: str) -> tuple[int, int]:
        """Lowest for the machine and the browser that the bucket is named after."""
        names = browsers_of(app)
        kinship = names.index(stream.browser) if stream.browser in names else 2 if names else 3
        return 0 if stream.host == host else 1 if stream.host not in self._windows else 2, kinship

    def _owner(self, stream: Stream, tab: Row) -> tuple[str, str] | None:
        """The machine and app of the likeliest window that showed the tab's title."""
        if tab not in self._owners:
            claims = [
                (self._rank(stream, host, row.data.app), row.start, host, clean(row.data.app).casefold())
                for host, windows in self._windows.items()
                for place in overlaps(windows, tab.start - PULSE, tab.end + PULSE)
                for row in (windows[place][2],)
                if shows_page(row.data.title, tab.data.title) and may_browse(row.data.app)
            ]
            self._owners[tab] = min(claims)[2:] if claims else None
        return self._owners[tab]

    def _fits(self, stream: Stream, tab: Row, host: str, window: Row) -> bool:
        owner = (host, clean(window.data.app).casefold())
        return shows_page(window.data.title, tab.data.title) and self._owner(stream, tab) in (None, owner)

    def _may_be_its(self, stream: Stream, tab: Row, host: str, window: Row) -> bool:
        """Whether the tab is this browser's by the bucket's name, and no window shows its title."""
        names = browsers_of(window.data.app)
        is_here = stream.host == host or stream.host == UNKNOWN or stream.host not in self._windows
        return bool(names) and stream.browser in (*names, "") and is_here and not self._owner(stream, tab)

    def _fits_by_name(self, stream: Stream, tab: Row, host: str, window: Row) -> bool:
        """Where titles cannot tell: one is missing, or the tab came up in a window that is not titled after a page."""
        title = window.data.title
        untitled = not has_parts(title) and window.start - PULSE <= tab.start <= window.end
        return (untitled or not (title and tab.data.title)) and self._may_be_its(stream, tab, host, window)

    def _match(self, stream: Stream, host: str, window: Row, start: int, end: int) -> Iterator[Part]:
        tabs = self._streams[stream]

        def fits(tab: Row) -> bool:
            return self._fits(stream, tab, host, window)

        for first, after, tab in split(tabs, start, end):
            if tab and not fits(tab):
                near = (tabs[place][2] for place in overlaps(tabs, first - TITLE_LAG, after + TITLE_LAG))
                by_name = tab if self._fits_by_name(stream, tab, host, window) else None
                tab = nearest(near, first, after, TITLE_LAG, fits) or by_name
            yield first, after, tab

    def parts(self, host: str, window: Row, start: int, end: int) -> list[Part]:
        """The range, cut wherever the window's tab changes."""
        parts: list[Part] = [(start, end, None)]
        if self._streams and may_browse(window.data.app):
            for stream in sorted(self._streams, key=lambda each: (self._rank(each, host, window.data.app), each)):
                parts = _joined(
                    each
                    for part in parts
                    for each in ([part] if part[2] else self._match(stream, host, window, part[0], part[1]))
                )
        return parts

    def doubtful(self, host: str, window: Row, start: int, end: int) -> Iterator[Row]:
        """The tabs that a window with no tab may have shown all the same."""
        for stream, tabs in self._streams.items():
            for place in overlaps(tabs, start, end):
                if self._may_be_its(stream, tabs[place][2], host, window):
                    yield tabs[place][2]


def _joined(parts: Iterable[Part]) -> list[Part]:
    joined: list[Part] = []
    for start, end, tab in parts:
        joined.append((joined.pop()[0] if joined and joined[-1][2] is tab else start, end, tab))
    return joined
