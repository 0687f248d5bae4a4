"""The engine, nocta-recorder, another project's recorder: fetching the pinned release, and keeping it running."""

import hashlib
import platform
import re
import shutil
import subprocess
import tempfile
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import BinaryIO, NamedTuple

from ....events.errors import DayfoldError
from ....events.logger import log
from ....events.text import clean
from ...system.folders import data_folder
from ..process import on_stop_request
from ..status import paused_until, publish, sole_recorder

NAME, VERSION = "nocta-recorder", "0.1.0"
CONSENT = (
    f"{NAME} {VERSION} (MIT) is another project's program, which Dayfold's makers have never run. It keeps screen text "
    "and typed text, and no exclusion stops it. Like screenpipe, its parent, it may also save screenshots, send "
    "telemetry, and serve all that it has recorded to your whole network"
)
MAX_BYTES = 1_000_000_000
# An engine that ends sooner than this has failed to start. Each restart waits longer, and then there is no more.
HEALTHY_SECONDS = 60.0
RESTART_DELAYS = (1.0, 2.0, 5.0, 15.0, 60.0)
START_SECONDS, STOP_SECONDS, POLL_SECONDS = 1.0, 10.0, 1.0
# An engine that has written nothing in this time is not recording.
SILENT_SECONDS = 90.0
_PAUSED = "paused"
# Ends the engine when the pipe from its supervisor closes, as it does however that dies.
_WATCHDOG = 'read -r _; kill "$0"; sleep 5; kill -9 "$0"'

_RELEASE = f"https://github.com/nossa-y/{NAME}/releases/download/v{VERSION}"
_ASSETS = {
    "arm64": ("arm64", "be309edee390a08e24acc24e061a04304a37148d19e5aa52cb3aa1c16e279dc2"),
    "x86_64": ("x64", "bc7e9bd5d9b38c2dfeebfca891aefc9b0289a9ebc176d1b8792813a297e41f4e"),
}
_PERMISSIONS = "allow Screen Recording and Accessibility in System Settings, under Privacy & Security"


class Asset(NamedTuple):
    url: str
    sha256: str


class _Exit(NamedTuple):
    code: int
    last_line: str


def pinned_asset() -> Asset:
    if (machine := platform.machine()) not in _ASSETS:
        raise DayfoldError(f"{NAME} has no build for a {machine} processor; install ActivityWatch instead")
    processor, digest = _ASSETS[machine]
    return Asset(f"{_RELEASE}/{NAME}-darwin-{processor}.tar.gz", digest)


def engine_capture() -> Path:
    return Path.home() / ".nocta" / "data" / "db.sqlite"


def _folder() -> Path:
    return data_folder() / "engines" / f"{NAME}-{VERSION}"


def _program_in(folder: Path) -> Path | None:
    return next((path for path in sorted(folder.rglob(f"{NAME}*")) if _is_program(path)), None)


def _is_program(path: Path) -> bool:
    return path.is_file() and path.name in (NAME, *(f"{NAME}-darwin-{each}" for each, _ in _ASSETS.values()))


def installed_engine() -> Path | None:
    return _program_in(_folder())


def _download(url: str, file: BinaryIO) -> str:
    """Returns the SHA-256 of what it wrote."""
    from http.client import HTTPException
    from urllib.request import urlopen

    digest = hashlib.sha256()
    try:
        with urlopen(url, timeout=60) as response:
            while block := response.read(1 << 20):
                digest.update(block)
                file.write(block)
                if file.tell() > MAX_BYTES:
                    raise DayfoldError(f"{url} is larger than any release of {NAME}; check your proxy")
    except (OSError, HTTPException) as error:
        raise DayfoldError(f"cannot download {url} ({error}); check the connection and try again") from error
    return digest.hexdigest()


def provision(asset: Asset) -> None:
    """Nothing is unpacked before the checksum matches, and the engine's folder appears whole or not at all."""
    import tarfile

    if not hasattr(tarfile, "data_filter"):
        raise DayfoldError("this Python cannot unpack archives safely; use Python 3.11.4 or later")
    folder = _folder()
    folder.parent.mkdir(0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch, Path(scratch, "download").open("w+b") as file:
        if (digest := _download(asset.url, file)) != asset.sha256:
            raise DayfoldError(
                f"the download's SHA-256 is {digest}, not the pinned {asset.sha256}, so it was discarded; "
                "try again, or on another network"
            )
        file.seek(0)
        unpacked = Path(scratch, "unpacked")
        try:
            with tarfile.open(fileobj=file) as archive:
                archive.extractall(unpacked, filter="data")
        except (tarfile.TarError, EOFError) as error:
            raise DayfoldError(f"cannot unpack {asset.url} ({error}); install screenpipe instead") from error
        if not (program := _program_in(unpacked)):
            raise DayfoldError(f"{asset.url} holds no {NAME}; install screenpipe instead")
        program.chmod(0o700)
        shutil.rmtree(folder, ignore_errors=True)
        unpacked.rename(folder)


def supervise(program: Path, capture: Path, *, audio: bool) -> None:
    """Runs the engine until SIGINT, SIGTERM or SIGHUP, starts it again when it ends, and ends it for a pause."""
    # True for a request to stop, False for the engine's end.
    news: SimpleQueue[bool] = SimpleQueue()
    on_stop_request(lambda: news.put(True))
    command = [str(program), "record", *([] if audio else ["--disable-audio"])]
    with sole_recorder(capture):
        failures = 0
        while True:
            if _wait_out_pause(capture, news):
                return
            began = time.monotonic()
            status = _run_once(command, capture, news)
            if status is None:
                return
            if isinstance(status, str):
                continue
            failures = 0 if time.monotonic() - began > HEALTHY_SECONDS else failures
            problem = _why_it_ended(status)
            if failures == len(RESTART_DELAYS):
                raise DayfoldError(f"{problem}, then run `dayfold record` again")
            log().warning("restarting the engine", status=status.code)
            publish(capture, [problem], engine_capture())
            if _next(news, RESTART_DELAYS[failures]):
                return
            failures += 1


def _next(news: SimpleQueue[bool], seconds: float) -> bool | None:
    try:
        return news.get(timeout=seconds)
    except Empty:
        return None


def _wait_out_pause(capture: Path, news: SimpleQueue[bool]) -> bool:
    """Says whether a request to stop came."""
    while until := paused_until(capture):
        publish(capture, [], engine_capture(), until=until)
        if _next(news, POLL_SECONDS):
            return True
    return False


def _why_it_ended(end: _Exit) -> str:
    how = f"was ended by signal {-end.code}" if end.code < 0 else f"ended with status {end.code}"
    said = f', saying "{end.last_line.replace(";", ",")}"' if end.last_line else ""
    is_refused = re.search(r"(?i)permission|not (?:trusted|authori[sz]ed|permitted)", end.last_line)
    return f"{NAME} {how}{said}; {_PERMISSIONS if is_refused else 'mend that, or leave --engine out'}"


def _written_at() -> list[int]:
    times: list[int] = []
    for path in (engine_capture(), Path(f"{engine_capture()}-wal")):
        with suppress(OSError):
            times.append(path.stat().st_mtime_ns)
    return times


def _follow(capture: Path, news: SimpleQueue[bool]) -> bool | str:
    """Tells how the engine is doing until there is news, or `_PAUSED`."""
    # By now it has opened its file, which is not yet writing to it.
    began, at_start = time.monotonic(), _written_at()
    published: bool | None = None
    while not paused_until(capture):
        is_writing = time.monotonic() - began < SILENT_SECONDS or _written_at() != at_start
        if is_writing != published:
            problems = [] if is_writing else [f"{NAME} runs, but has written nothing; {_PERMISSIONS}"]
            publish(capture, problems, engine_capture(), is_writing=(published := is_writing))
        if (stopping := _next(news, POLL_SECONDS)) is not None:
            return stopping
    return _PAUSED


def _run_once(command: list[str], capture: Path, news: SimpleQueue[bool]) -> _Exit | str | None:
    """How the engine ended, `_PAUSED`, or None if it was asked to stop."""
    quiet, pipe = subprocess.DEVNULL, subprocess.PIPE
    engine = subprocess.Popen(command, stdin=quiet, stdout=pipe, stderr=subprocess.STDOUT, umask=0o077)
    guard = ["/bin/sh", "-c", _WATCHDOG, str(engine.pid)]
    watchdog = subprocess.Popen(guard, stdin=pipe, stdout=quiet, stderr=quiet, start_new_session=True)
    last_line, is_wanted = deque([b""], maxlen=1), True
    reader = Thread(target=last_line.extend, args=(filter(bytes.strip, engine.stdout or ()),), daemon=True)

    def watch() -> None:
        engine.wait()
        reader.join(START_SECONDS)
        if is_wanted:
            news.put(False)

    reader.start()
    Thread(target=watch, daemon=True).start()
    try:
        if (stopping := _next(news, START_SECONDS)) is None:
            stopping = _follow(capture, news)
        if stopping:
            is_wanted = False
            return _PAUSED if stopping == _PAUSED else None
        return _Exit(engine.returncode, clean(last_line[0].decode(errors="replace"), 200))
    finally:
        engine.terminate()
        try:
            engine.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            engine.kill()
        watchdog.kill()
        watchdog.communicate()
