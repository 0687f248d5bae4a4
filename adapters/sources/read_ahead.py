"""A long read done by a second process, so that reading rows has one core and folding another.

Python's sqlite3 takes the interpreter's lock for every row, which is why a thread would not do.
"""

import gc
import os
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Mapping, Sequence
from queue import Queue
from typing import IO

import msgspec
from msgspec.structs import replace

from ...dataflows.repairs import relabel
from ...events.errors import SourceError
from ...events.model import Events, Input, Snapshot, View
from ...events.source import HEAD, Chunk, Label, Lag, Reading, Tail
from ...projections.fold.attribution import split_by_machine
from ...projections.privacy.daylog import DayLog
from ...projections.settings.settings import Settings, SourceConfig
from ...store.codec import pack_slot, unpack_slot
from .detect import DetectedSource, kind_of

# Below this, starting a process costs more than it saves.
WORTHWHILE_BYTES = 30_000_000
_CHUNKS_AHEAD = 4


class _Request(msgspec.Struct):
    location: str
    screen: tuple[int, int] | None
    cursor_parts: dict[str, bytes]
    reading: Reading
    settings: Settings


class _Answer(msgspec.Struct):
    chunk: Chunk
    # In the store's form, which shares what recurs.
    events: bytes = b""
    error: str = ""


def _send(pipe: IO[bytes], message: object) -> None:
    body = msgspec.msgpack.encode(message)
    pipe.write(len(body).to_bytes(8) + body)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    size = int.from_bytes(pipe.read(8))
    body = pipe.read(size)
    return body if size and len(body) == size else None


def _end(process: "subprocess.Popen[bytes]") -> None:
    with process:
        process.kill()


class _ReadAheadTail:
    def __init__(self, tail_at: Callable[[Mapping[str, bytes]], Tail], request: _Request) -> None:
        self._local, self._location = tail_at(request.cursor_parts), request.location
        self._tail_at, self._cursor_parts = tail_at, dict(request.cursor_parts)
        command = [sys.executable, "-P", "-m", __name__]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        weakref.finalize(self, _end, process)
        assert process.stdin and process.stdout
        self._chunks, self._caught_up = process.stdout, False
        _send(process.stdin, request)

    def read(self) -> Chunk:
        if self._caught_up:
            return Chunk(caught_up=True)
        body = _receive(self._chunks)
        if body is None:
            raise SourceError(f"the process that read {self._location} died; nothing is lost, run the command again")
        answer = msgspec.msgpack.decode(body, type=_Answer)
        if answer.error:
            raise SourceError(answer.error)
        self._caught_up = answer.chunk.caught_up
        for name, body in answer.chunk.cursor_parts.items():
            self._cursor_parts.pop(name, None)
            self._cursor_parts |= {name: body} if body else {}
        return replace(answer.chunk, events=unpack_slot(0, answer.events))

    def wake(self) -> None:
        """It reads without pause until it has caught up."""

    def label(self, clicks: Sequence[Input]) -> Sequence[Label | None]:
        return self._local.label(clicks)

    def reread(self, events: Sequence[Snapshot | Input]) -> Events:
        return self._tail_at(self._cursor_parts).reread(events)


class ReadAheadSource:
    """Another source, whose reads of all of a large file go through a second process."""

    def __init__(self, source: DetectedSource, settings: Settings) -> None:
        self._source, self._settings, self.location = source, settings, source.location

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        def tail_at(parts: Mapping[str, bytes]) -> Tail:
            return self._source.tail(parts, reading, excluded)

        large = os.path.isfile(self.location) and os.path.getsize(self.location) >= WORTHWHILE_BYTES
        if (
            reading.live
            or reading.span
            or not (large and (os.cpu_count() or 1) > 1 and kind_of(self.location).reads_ahead)
        ):
            return tail_at(cursor_parts)
        if (
            cursor_parts
            and not reading.everything
            and (reading.adopt or self.lag(cursor_parts.get(HEAD)) is not Lag.OLDER)
        ):
            return tail_at(cursor_parts)
        request = _Request(self.location, self._source.screen, dict(cursor_parts), reading, self._settings)
        return _ReadAheadTail(tail_at, request)

    def lag(self, head: bytes | None) -> Lag:
        return self._source.lag(head)

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return self._source.texts(inputs)


def reading_ahead(sources: list[SourceConfig]) -> list[SourceConfig]:
    """Several sources are spread over cores by --processes instead."""
    (first, *others) = sources
    if others or not isinstance(first.capture, DetectedSource):
        return sources
    return [replace(first, capture=ReadAheadSource(first.capture, first.settings))]


def _name_clicks(chunk: Chunk, tail: Tail, settings: Settings) -> None:
    """Work done early. The builder names a click again wherever its whole day offers other trees than this chunk."""
    chunk.events.sort()
    log = DayLog(chunk.events)
    for machine_events in split_by_machine(chunk.events, settings):
        relabel(log, machine_events, 0, tail)


def _send_all(answers: "Queue[_Answer]") -> None:
    try:
        while True:
            _send(sys.stdout.buffer, answers.get())
            answers.task_done()
    except OSError:
        # The parent has died.
        os._exit(0)


def _serve() -> None:
    # The parent decides when to stop.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)
    request = msgspec.msgpack.decode(_receive(sys.stdin.buffer) or b"", type=_Request)
    answers: Queue[_Answer] = Queue(_CHUNKS_AHEAD)
    threading.Thread(target=_send_all, args=(answers,), daemon=True).start()
    try:
        source = DetectedSource(request.location, request.screen, request.settings)
        tail = source.tail(request.cursor_parts, request.reading, request.settings.excluded.view)
        chunk = Chunk()
        while not chunk.caught_up:
            chunk = tail.read()
            # Naming clicks here while the parent has work waiting, and there otherwise, evens out the two loads.
            if (
                answers.unfinished_tasks
                and not chunk.reread_ranges
                and any(e.op == "click" for e in chunk.events.inputs)
            ):
                _name_clicks(chunk, tail, request.settings)
            answers.put(_Answer(replace(chunk, events=Events()), pack_slot(0, chunk.events)))
    except SourceError as error:
        answers.put(_Answer(Chunk(), error=str(error)))
    answers.join()


if __name__ == "__main__":
    _serve()
