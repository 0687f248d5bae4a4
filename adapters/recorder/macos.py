"""The recorder for macOS, nocta-recorder: fetching the pinned release, and keeping it running."""

import hashlib
import platform
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import BinaryIO, NamedTuple

from ...events.errors import DayfoldError
from ...events.logger import log
from ..system.folders import data_folder
from .process import on_stop_request
from .status import paused_until, publish, sole_recorder

NAME, VERSION = "nocta-recorder", "0.1.0"
MAX_BYTES = 1_000_000_000
# An engine that ends sooner than this has failed to start. Each restart waits longer, and then there is no more.
HEALTHY_SECONDS = 60.0
RESTART_DELAYS = (1.0, 2.0, 5.0, 15.0, 60.0)
START_SECONDS, STOP_SECONDS, POLL_SECONDS = 1.0, 10.0, 1.0
_PAUSED = "paused"

_RELEASE = f"https://github.com/nossa-y/{NAME}/releases/download/v{VERSION}"
_ASSETS = {
    "arm64": ("arm64", "be309edee390a08e24acc24e061a04304a37148d19e5aa52cb3aa1c16e279dc2"),
    "x86_64": ("x64", "bc7e9bd5d9b38c2dfeebfca891aefc9b0289a9ebc176d1b8792813a297e41f4e"),
}
_PERMISSIONS = "allow Screen Recording and Accessibility in System Settings, under Privacy & Security"


class Asset(NamedTuple):
    url: str
    sha256: str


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
            if status == _PAUSED:
                continue
            failures = 0 if time.monotonic() - began > HEALTHY_SECONDS else failures
            problem = f"{NAME} ended with status {status}; {_PERMISSIONS}"
            if failures == len(RESTART_DELAYS):
                raise DayfoldError(f"{problem}, then run `dayfold record` again")
            log().warning("restarting the engine", status=status)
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


def _run_once(command: list[str], capture: Path, news: SimpleQueue[bool]) -> int | str | None:
    """The engine's exit status, `_PAUSED`, or None if it was asked to stop."""
    engine = subprocess.Popen(command, stdin=subprocess.DEVNULL, umask=0o077)
    is_wanted = True

    def watch() -> None:
        engine.wait()
        if is_wanted:
            news.put(False)

    Thread(target=watch, daemon=True).start()
    try:
        if (stopping := _next(news, START_SECONDS)) is None:
            publish(capture, [], engine_capture())
            while (stopping := _next(news, POLL_SECONDS)) is None:
                if paused_until(capture):
                    is_wanted = False
                    return _PAUSED
        return None if stopping else engine.returncode
    finally:
        engine.terminate()
        try:
            engine.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            engine.kill()
