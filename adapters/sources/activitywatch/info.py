"""What a reader should know about an ActivityWatch capture as a whole."""

from ....events.source import CaptureInfo
from ....events.time import HOUR
from .cursor import Cursor
from .files import unread_notes
from .hosts import Plan, listed
from .rows import LONGEST_EVENT

# A file of such a kind that was not read may be missed in the minutes.
_DATA_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".xls", ".xlsx", ".ods", ".numbers", ".zip", ".gz", "/")


def info_of(cursor: Cursor, plan: Plan, unread_files: list[str]) -> CaptureInfo:
    totals = cursor.head.totals
    ends = {bucket: max(end for _, _, end, _ in traces) for bucket, traces in totals.watched.items()}
    notes, warnings = plan.notes + unread_notes(unread_files), plan.warnings + plan.afk_stopped(ends)
    if tables := [name for name in unread_files if name.lower().endswith(_DATA_SUFFIXES)]:
        warnings.append(f"Files in the export's folder were not read: {listed(tables)}.")
    if totals.overlong:
        notes.append(
            f"{totals.overlong:,} event(s) claim over {LONGEST_EVENT // (24 * HOUR)} days and were cut to that"
        )
    if cursor.agenda.waiting:
        notes.append("some events reach into the future; that time is counted only once it has come")
    if cursor.head.pruned:
        notes.append("the capture no longer holds some history; it is kept, and `dayfold forget` erases it")
    return CaptureInfo(
        "activitywatch", plan.blind_spots, totals.unread, notes, warnings, plan.records_input, elsewhere=plan.elsewhere
    )
