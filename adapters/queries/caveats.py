"""What an answer must say about itself: that it is old, or that its minutes may mislead."""

from ...projections.ledger.document import Json
from .reader import ActivityReader


def with_staleness(reader: ActivityReader, answer: Json) -> Json:
    return answer | {"stale": reader.stale} if reader.stale else answer


def warnings_of(reader: ActivityReader) -> list[str]:
    """Why the minutes may mislead."""
    return list(dict.fromkeys(warning for info in reader.capture_infos() for warning in info.warnings))


def records_input(reader: ActivityReader) -> bool:
    return any(info.records_input for info in reader.capture_infos())


def with_caveats(reader: ActivityReader, answer: Json) -> Json:
    """For an answer that gives minutes. With no input, idle time is left out, and engaged time marked as unknown."""
    if not records_input(reader):
        answer["input_recorded"] = False
        for key in ("frames", "apps", "sites", "rows"):
            for entry in answer.get(key, ()):
                entry.pop("idle_minutes", None)
        answer.get("coverage", {}).pop("idle_minutes", None)
    if warnings := warnings_of(reader):
        answer["warnings"] = warnings
    return with_staleness(reader, answer)
