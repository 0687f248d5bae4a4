"""The state machines run over logged events in one go: for part-day periods, and for checking."""

from bisect import bisect_right
from typing import Any

from ...events.model import Events
from ...events.time import LATEST
from ..recognise.apps import same_app
from ..settings.settings import Settings
from .attribution import count_unframed, split_by_machine
from .frames import Day, Frame, uid_of
from .machines import RULES


def fold(source: str, day: str, events: Events, settings: Settings) -> Day:
    by_machine = split_by_machine(events, settings)
    frames: list[Frame] = []
    for machine_events in by_machine:
        for monitor, attributed in machine_events.attributed().items():
            stream: list[Any] = attributed
            for rule in RULES.values():
                machine = rule(settings, monitor)
                stream = machine.feed(stream) + machine.finish()
            frames += stream
    return Day(source, day, frames, count_unframed(events, by_machine, 0, LATEST))


def inherit_uids(part: Day, whole: Day) -> None:
    """Gives a frame that a period's edge has cut the uid that it has in the whole day."""
    hosts: dict[str, list[Frame]] = {}
    for frame in whole.frames:
        hosts.setdefault(frame.monitor, []).append(frame)
    for frame in part.frames:
        candidates = hosts.get(frame.monitor, [])
        index = bisect_right(candidates, frame.key, key=lambda host: host.key) - 1
        if index < 0:
            continue
        host = candidates[index]
        if same_app(host.app, frame.app) and host.site == frame.site and frame.start <= host.end:
            frame.uid = host.uid
            continue
        for detour in host.interruptions:
            if detour.key <= frame.key and frame.start <= detour.end and same_app(detour.app, frame.app):
                frame.uid = uid_of(whole.source, detour)
