"""A replay for an agent. It runs in a thread of its own, and keeps its browser open while it waits at a stop."""

import queue
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...events.errors import DayfoldError
from ...events.logger import log
from ..system.folders import replay_folder
from . import approvals
from .batch import Batch
from .browser import BrowserOptions, open_browser, own_profile
from .consent import UPLOAD
from .rows import sheet_of
from .script import Choices, Script

_TIMEOUT = 10
# A browser that is logged in is not left open for an agent that has gone.
_WAITS_SECONDS = 15 * 60


class Job:
    def __init__(
        self, plan_id: str, rows: Sequence[Mapping[str, str]], *, saved: Sequence[int] = (), resend: Sequence[int] = ()
    ) -> None:
        plan, approval = approvals.approved(plan_id)
        sheet, uploads = sheet_of(rows, [slot.name for slot in plan.slots]), replay_folder("uploads")
        choices = Choices(
            allow=frozenset(approval.allow),
            include=frozenset(approval.include),
            skip=frozenset(approval.skip),
            enter=frozenset(approval.enter),
            folder=uploads,
            unused=tuple(sheet.unused_with_values),
        )
        self._batch, self._unused = Batch(Script(plan, choices), sheet.rows, saved=saved, resend=resend), sheet.unused
        files = (Path(each.value) for run in self._batch.runs for each in run.actions if UPLOAD in each.needs)
        if not all(file.is_relative_to(uploads.resolve()) for file in files):
            raise DayfoldError(f"an agent may upload only files in {uploads}; ask the user to put the file there")
        self._batch.on_rejected = lambda row, why: None
        self._cancelled, self._at_rest = threading.Event(), threading.Event()
        # Each is a control's number, or None to go on without one.
        self._orders: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="replay", daemon=True)
        self._is_open, self._problem = False, ""

    def dry_run(self) -> dict[str, Any]:
        return self._batch.dry_run(self._unused)

    def start(self) -> None:
        if refusal := self._batch.script.refusal(self._batch.runs):
            raise DayfoldError(f"{refusal.partition('; ')[0]}; correct the rows, or ask the user")
        self._batch.note_saved()
        self._is_open = True
        self._thread.start()

    @property
    def is_open(self) -> bool:
        return self._is_open

    def _work(self) -> None:
        batch = self._batch
        try:
            with open_browser(BrowserOptions(profile=own_profile()), log().warning) as context:
                from .runner import Runner

                batch.run(runner := Runner(context, batch.script, _TIMEOUT, self._cancelled.is_set))
                while batch.stopped and not self._cancelled.is_set():
                    self._at_rest.set()
                    control = self._orders.get(timeout=_WAITS_SECONDS)
                    if not self._cancelled.is_set():
                        batch.go_on(runner, control)
        except (DayfoldError, OSError) as error:
            self._problem = str(error)
        except queue.Empty:
            pass
        finally:
            self._is_open = False
            self._at_rest.set()

    def resume(self, control: int | None) -> None:
        stopped = self._batch.stopped
        if not (self._is_open and self._at_rest.is_set() and stopped):
            raise DayfoldError(
                "the run does not wait at a stop; see its status, or start one with the rows that are left"
            )
        if control is not None and not 1 <= control <= len(stopped.offers):
            raise DayfoldError(f"the hand-over has no control {control}; give the number of one that it lists")
        self._at_rest.clear()
        self._orders.put(control)

    def cancel(self) -> None:
        """The step under way is finished first, so that the count is exact."""
        self._cancelled.set()
        self._orders.put(None)
        with suppress(RuntimeError):
            self._thread.join(4 * _TIMEOUT)

    def report(self, wait: float) -> dict[str, Any]:
        """The outcome or the hand-over, or else how far it has come within `wait` seconds."""
        batch = self._batch
        if not self._at_rest.wait(wait):
            return {"status": "running", "rows_ended": len(batch.history), "rows": len(batch.runs)}
        if self._problem and not batch.history:
            raise DayfoldError(self._problem)
        told = batch.outcome(self._unused)
        # These are flags of the command.
        told.pop("resume", None)
        for each in told.get("in_doubt", ()):
            del each["if_saved"], each["if_not_saved"]
        if self._cancelled.is_set() and batch.stopped:
            told["status"] = "cancelled"
        if self._problem:
            told |= {"status": "stopped", "problem": self._problem}
        return told | ({"can_resume": self._is_open} if batch.stopped else {})
