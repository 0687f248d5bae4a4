"""What `forget`, `sync` and a long-running process erase, once they have caught up."""

from collections.abc import Callable, Generator, Iterator

from msgspec.structs import replace

from ...events.errors import SourceError
from ...events.time import EARLIEST, minutes
from ...projections.settings.matching import Selector
from ...projections.settings.settings import SourceConfig
from ...store.records import Expiry
from ..committer import Committer, Step
from . import named, retention
from .carry_out import carry_out
from .model import Erasure, OwnCapture

CaptureOf = Callable[[SourceConfig], OwnCapture | None]


class Forgetting:
    """Erases what the selector names, and nothing else. A dry run differs only in not carrying it out."""

    def __init__(self, selector: Selector, capture_of: CaptureOf, *, dry_run: bool) -> None:
        self._selector, self._capture_of, self._dry_run = selector, capture_of, dry_run
        self.erasures: list[Erasure] = []
        # By source, why the built-in recorder's capture may still hold some of it.
        self.failures: dict[str, str] = {}

    def __call__(self, out: Committer, caught_up: bool) -> Iterator[Step]:
        erasure, capture = named.to_forget(out, self._selector), self._capture_of(out.source)
        self.erasures.append(erasure)
        try:
            erasure.days[:0] = named.expired_to_forget(out, self._selector) if capture else []
        except SourceError as error:
            self.failures[erasure.source] = str(error)
        if not (self._dry_run or out.job.stopping):
            try:
                yield from carry_out(out, erasure, capture)
            except SourceError as error:
                self.failures[erasure.source] = str(error)


class Upkeep:
    """Applies the limits of days. A run that the user started also confirms them, and erases what exclusions hide."""

    def __init__(
        self,
        keep_days: int | None,
        keep_capture_days: int | None,
        capture_of: CaptureOf,
        other_live_store: Callable[[SourceConfig], str | None],
        *,
        trust_clock: bool = False,
    ) -> None:
        self._keep_days, self._keep_capture_days = keep_days or 0, keep_capture_days or 0
        self._capture_of, self._other_live_store, self._trust_clock = capture_of, other_live_store, trust_clock

    def __call__(self, out: Committer, caught_up: bool) -> Iterator[Step]:
        job, source = out.job, out.source
        yield from self._expire(out)
        if job.attended:
            yield from _erase_withheld(out)
        if not (job.attended or self._keep_capture_days) or not (capture := self._capture_of(source)):
            return
        try:
            if job.attended and not out.builder.state.capture_erased:
                yield from _blank_hidden(out, capture)
            if caught_up and not out.builder.state.overfull and not job.stopping:
                yield from self._prune(out, capture)
        except SourceError as error:
            job.problems[source.name] = str(error)

    def _reach(self, out: Committer, key: str, field: str, keep: int) -> Generator[Step, None, tuple[int, int]]:
        """The instant before which a limit may erase now, and the one that the clock alone would give."""
        expiry: Expiry = getattr(out.builder.state, field)
        now, is_confirmed = out.job.clock(), 0 < expiry.days <= keep
        if not (is_confirmed or out.job.attended):
            return EARLIEST, EARLIEST
        vouched = keep and (self._trust_clock or not is_confirmed)
        expiry = replace(expiry, days=keep, confirmed_at=now if vouched else expiry.confirmed_at)
        yield from out.commit_state(**{field: expiry})
        yield from out.wait()
        if not keep:
            return EARLIEST, EARLIEST
        if not is_confirmed:
            out.job.remark(out.source, f"{key} = {keep} is confirmed, and now applies unasked")
        by_clock = out.source.settings.calendar.days_before(now, keep)
        return min(by_clock, retention.borne_out(out, keep, expiry.confirmed_at)), by_clock

    def _expire(self, out: Committer) -> Iterator[Step]:
        keep, calendar = self._keep_days, out.source.settings.calendar
        end, by_clock = yield from self._reach(out, "keep_days", "expiry", keep)
        erasure = retention.to_expire(out, end) if end > EARLIEST else None
        if erasure and (erasure.days or erasure.labels):
            yield from carry_out(out, erasure, None)
            what = f"{minutes(erasure.time):,} minutes on {len(erasure.days):,} day(s) before {calendar.day_of(end)}"
            out.job.remark(out.source, f"keep_days = {keep}: erased for good {what}")
        if out.job.attended and end < by_clock and (days := out.builder.logged_days(end, by_clock)):
            out.job.remark(out.source, f"keep_days = {keep}: only hides {len(days):,} day(s), {_clock_doubted(out)}")

    def _prune(self, out: Committer, capture: OwnCapture) -> Iterator[Step]:
        keep, calendar, waits = self._keep_capture_days, out.source.settings.calendar, ""
        if keep and (other := self._other_live_store(out.source)):
            if out.job.attended:
                out.job.remark(out.source, f"keep_capture_days = {keep} is left to the capture's own store, {other}")
            return
        end, by_clock = yield from self._reach(out, "keep_capture_days", "capture_expiry", keep)
        pruning = retention.to_prune(out, end) if end > EARLIEST and capture.has_rows_before(end) else None
        yield from carry_out(out, Erasure(out.source.name, pruning=pruning), capture)
        if pruning and pruning.time:
            what = f"{minutes(pruning.time):,} minutes before {calendar.day_of(pruning.end)}"
            out.job.remark(
                out.source, f"keep_capture_days = {keep}: pruned {what} from the built-in recorder's capture"
            )
        if pruning and pruning.end < end:
            waits = (
                f"keep_capture_days = {keep} waits at {calendar.day_of(pruning.end)}, where only the capture has rows "
                "that an exclusion hid; `dayfold sync` erases them if the rule stands, and `dayfold rebuild` takes "
                "them in if it was dropped"
            )
        elif end < by_clock and capture.has_rows_before(by_clock):
            waits = f"keep_capture_days = {keep} spares some older rows, {_clock_doubted(out)}"
        if waits and out.job.attended:
            out.job.remark(out.source, waits)
        yield from out.commit_state(capture_expiry=replace(out.builder.state.capture_expiry, waits=waits))


def _clock_doubted(out: Committer) -> str:
    today = out.source.settings.calendar.day_of(out.job.clock())
    return f"since the recorded rows do not bear out that today is {today}; if it is, run `dayfold sync --trust-clock`"


def _erase_withheld(out: Committer) -> Iterator[Step]:
    erasure = named.withheld_to_erase(out)
    yield from carry_out(out, erasure, None)
    if erasure.time:
        what = "that an exclusion hides, and that could not be read from the capture again"
        out.job.remark(out.source, f"erased for good {minutes(erasure.time):,} minutes {what}")
    if erasure.labels:
        out.job.remark(out.source, f"erased {len(erasure.labels):,} label(s) on what an exclusion hides")


def _blank_hidden(out: Committer, capture: OwnCapture) -> Iterator[Step]:
    erasure = named.hidden_to_blank(out)
    yield from carry_out(out, erasure, capture)
    if out.job.stopping:
        return
    if erasure.time:
        what = f"{minutes(erasure.time):,} minutes that an exclusion hides"
        out.job.remark(out.source, f"erased for good from the built-in recorder's capture {what}")
    yield from out.commit_state(capture_erased=True)
