"""Looks over the set-up without changing it, and names the cure for each problem."""

import os
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from ...events.errors import DayfoldError, NoCapture
from ...events.source import HEAD, Lag
from ...events.time import HOUR, MINUTE, SECOND, now, utc_text
from ...projections.settings.settings import RULES_VERSION, THIS_MACHINE, SourceConfig
from ...store.codec import DamagedStore, unpack
from ...store.location import Location, key_id_for_new, key_id_of
from ...store.locks import WriterLock
from ...store.reader import StoreReader
from ...store.records import SourceState
from ..app.bootstrap import load
from ..app.catch_up import STALLED_SECONDS
from ..app.stores import DEFAULT_SOURCE, known_stores
from ..config.file import load_file, settings_of
from ..config.options import Options
from ..config.resolved import Config
from ..queries.projects import unused_project_rules
from ..queries.reader import ActivityReader
from ..recorder.status import advice, desktop, recorder_status
from ..sources.detect import DetectedSource, installed, kind_of
from ..sources.kinds import Health
from ..sources.stamps import stamp_of
from ..system import autostart
from ..system.folders import data_folder, recorder_capture
from ..system.moving import folder_problems
from .recorder import RESTART, process_problems

OK, NOTE, PROBLEM = "ok", "note", "problem"
# Whoever runs this is at the screen, so a working recorder has written within this time.
QUIET = 10 * MINUTE
_FLOWING, _EMPTY = "rows are flowing", "the capture holds no snapshot yet"
_RESTART = "restart the `dayfold watch`, `dayfold mcp` or service that holds the store"


class Finding(Struct, frozen=True, omit_defaults=True):
    check: str
    status: str
    detail: str
    cure: str = ""
    source: str = ""


def _problem(check: str, error: object) -> Finding:
    """Errors are worded as the cause, then the cure."""
    text = str(error)
    cause, split, cure = text.rpartition(". Nothing was erased. ")
    if split:
        return Finding(check, PROBLEM, f"{cause}; nothing was erased", cure)
    cause, _, cure = text.partition("; ")
    return Finding(check, PROBLEM, cause, cure or "correct that, and run `dayfold doctor` again")


def _length(duration: int) -> str:
    for unit, name in ((24 * HOUR, "days"), (HOUR, "hours"), (MINUTE, "min")):
        if duration >= 2 * unit:
            return f"{duration // unit:,} {name}"
    return f"{max(0, duration) // SECOND} s"


def examine(options: Options) -> list[Finding]:
    findings = [_check_config(options)]
    usable = findings[0].status == OK
    found = installed()
    for path in found:
        findings.append(Finding("found", OK, f"{path}, written {_length(now() - stamp_of(path).written)} ago"))
    config = None
    try:
        config = load(options) if usable else None
    except NoCapture:
        findings.append(Finding("found", PROBLEM, "no capture was found", f"{advice()}; or pass --db"))
    except DayfoldError as error:
        findings.append(_problem("config", error))
    findings += _check_recorder()
    findings += _check_mac() if desktop() == "macos" else ()
    findings += (_problem("folder", problem) for problem in folder_problems())
    if config:
        with closing(StoreReader(config.store)) as reader:
            findings += _check_sources_and_store(config, reader)
    return findings


def _check_config(options: Options) -> Finding:
    try:
        file = load_file(options)
        settings = settings_of(file, options.with_environment().tz or file.timezone)
    except DayfoldError as error:
        return _problem("config", error)
    return Finding("config", OK, f"the settings are valid; days are in {settings.zone}")


def _check_recorder() -> Iterator[Finding]:
    """One that is not running is no fault: another recorder may be the one in use."""
    status = recorder_status()
    yield from (_problem("recorder", problem) for problem in process_problems(status))
    if status.running:
        yield Finding("recorder", OK, f"`dayfold record` is writing {status.capture}")
        yield from (_problem("recorder", problem) for problem in status.problems)


def _check_mac() -> Iterator[Finding]:
    try:
        from ..recorder.macos.probes import probes
    except DayfoldError as error:
        yield _problem("macOS", error)
        return
    for told, works in probes():
        yield Finding("macOS", OK, told) if works else Finding("macOS", PROBLEM, told, "report this output")


def _check_sources_and_store(config: Config, reader: StoreReader) -> list[Finding]:
    of_store: list[Finding] = []
    try:
        exists = bool(reader.version())
        of_store += _check_permissions(config.store)
        of_store += _check_encryption(config.store)
        if exists:
            of_store.append(_check_integrity(reader))
        else:
            of_store.append(Finding("store", NOTE, f"{config.store} is not made yet; the first query makes it"))
    except DayfoldError as error:
        exists = False
        of_store.append(_problem("store", error))
    findings: list[Finding] = []
    for source in config.sources:
        own = _check_source(source, reader if exists else None)
        findings += (msgspec.structs.replace(each, source=source.name) for each in own)
    if any(source.listed_in == THIS_MACHINE for source in config.sources):
        findings = [*_with_idle_recorders_excused(findings), *_check_leftovers(config)]
    with suppress(DayfoldError):
        if (
            exists
            and autostart.is_installed("watch")
            and not config.options.db
            and not _has_writer(config.store, config.sources[0].name)
        ):
            findings.append(Finding("writer", PROBLEM, "the service `watch` is installed, but is not running", RESTART))
    return findings + of_store + (list(_check_projects(config)) if exists and config.file.projects else [])


def _with_idle_recorders_excused(findings: list[Finding]) -> list[Finding]:
    """One recorder at work is enough for a machine."""
    if not any(each.detail.startswith(_FLOWING) for each in findings):
        return findings
    return [
        msgspec.structs.replace(each, status=NOTE) if each.detail.startswith((f"no {_FLOWING}", _EMPTY)) else each
        for each in findings
    ]


def _check_leftovers(config: Config) -> Iterator[Finding]:
    held = {source.capture.location for source in config.sources}
    for store in known_stores():
        if (
            str(store.location) != str(config.store)
            and not store.listed_in
            and store.captures.get(DEFAULT_SOURCE) in held
        ):
            detail = f"{store.location} was copied into this machine's store, and `keep_days` no longer reaches it"
            yield Finding("store", NOTE, detail, "delete it, with the files beside it whose names begin the same")


def _check_projects(config: Config) -> Iterator[Finding]:
    cure = "compare it with `dayfold summary --by project` and `--by app`; an earlier rule may take its time"
    # A store that cannot be read has been reported.
    with suppress(DayfoldError), closing(ActivityReader(config)) as reader:
        for name in unused_project_rules(reader):
            yield Finding("projects", NOTE, f"the [[projects]] rule {name!r} matches nothing in your history", cure)


def _check_source(source: SourceConfig, reader: StoreReader | None) -> Iterator[Finding]:
    capture = source.capture
    if not isinstance(capture, DetectedSource):
        yield Finding(
            "capture", NOTE, f"{capture.location} is no longer read; what the store has of it is still answered"
        )
        return
    try:
        kind, health = kind_of(capture.location), capture.detected().health()
    except DayfoldError as error:
        yield _problem("capture", error)
        return
    is_own = capture.location == str(recorder_capture().resolve())
    yield Finding("capture", OK, f"{capture.location} can be read ({'built-in recorder' if is_own else kind.name})")
    yield _check_flow(capture.location, health)
    yield from (
        Finding(each.check, OK if each.is_fine else PROBLEM if each.is_problem else NOTE, each.detail, each.cure)
        for each in health.remarks
    )
    if reader:
        try:
            yield from _check_progress(source, reader, health)
        except DayfoldError as error:
            yield _problem("progress", error)


def _check_flow(location: str, health: Health) -> Finding:
    latest, cure, recorder = health.latest, health.cure, recorder_status()
    if health.is_history:
        return Finding(
            "rows",
            OK if latest else NOTE,
            f"the last visit is {_length(now() - latest)} old" if latest else "it is empty",
        )
    if health.is_finished:
        return Finding("rows", NOTE, f"the export {f'ends at {utc_text(latest)}Z' if latest else 'is empty'}", cure)
    if location == recorder.capture:
        cure = "see `dayfold record --status`" if recorder.running else advice()
        if latest and health.is_paused and recorder.running:
            return Finding("rows", NOTE, f"the recorder has been paused for {_length(now() - latest)}", cure)
    if latest is None:
        return Finding("rows", PROBLEM, _EMPTY, cure)
    age = now() - latest
    if age < -QUIET:
        detail = f"the last row reaches {_length(-age)} into the future"
        return Finding("rows", PROBLEM, detail, "check the clocks of the recorder and of this machine")
    if age > QUIET:
        return Finding("rows", PROBLEM, f"no {_FLOWING}: the last is {_length(age)} old", cure)
    return Finding("rows", OK, f"{_FLOWING}: the last is {_length(age)} old")


def _has_writer(store: Location, name: str) -> bool:
    if not (store.url or os.path.exists(f"{store.path}.{name}.lock")):
        return False
    lock = WriterLock(store, name)
    try:
        return not lock.take()
    finally:
        lock.free()


def _check_progress(source: SourceConfig, reader: StoreReader, health: Health) -> Iterator[Finding]:
    latest = health.latest
    state, has_writer = reader.state(source.name), _has_writer(reader.location, source.name)
    yield Finding("writer", OK, "a writer is live" if has_writer else "no writer is live; each query catches up first")
    if source.capture.lag(reader.cursor_part(source.name, HEAD)) not in (Lag.BEHIND, Lag.OLDER):
        yield Finding("progress", OK, "the store is up to date")
    else:
        behind = (
            f"{_length(min(latest, now()) - state.latest_event_time)} " if latest and state.latest_event_time else ""
        )
        detail = f"the store is {behind}behind the capture"
        if not has_writer:
            yield Finding("progress", NOTE, detail, "the next query or `dayfold sync` catches up")
        elif _is_moving(reader, source.name, state.position):
            yield Finding("progress", OK, f"{detail}, and its writer is catching up")
        else:
            yield Finding("progress", PROBLEM, f"{detail}, and its writer is stuck", _RESTART)
    if state.problem:
        yield Finding("progress", NOTE, f"the last reading failed: {state.problem}", "`dayfold sync` tries again")
    if state.projecting == source.settings.fingerprint:
        yield Finding("progress", NOTE, "the stored days are being updated", "`dayfold sync` finishes that")
    elif state.position and state.settings_fingerprint != source.settings.fingerprint:
        yield _check_other_settings(source, state, has_writer=has_writer)
    if state.erased_at and not has_writer:
        yield Finding("progress", PROBLEM, "erased text may remain in the store's files", "run `dayfold sync`")
    told = {each.detail for each in health.remarks}
    yield from (Finding("capture", NOTE, note) for note in state.info.notes if note not in told)


def _check_other_settings(source: SourceConfig, state: SourceState, *, has_writer: bool) -> Finding:
    stored, wanted = (
        msgspec.json.decode(each or "{}") for each in (state.settings_fingerprint, source.settings.fingerprint)
    )
    if has_writer and stored.get("rules_version", RULES_VERSION) != RULES_VERSION:
        detail = "another release of Dayfold is still running and holds the store, so new exclusions do not reach it"
        return Finding("writer", PROBLEM, detail, _RESTART)
    if has_writer and stored and stored.get("user_rules") != wanted.get("user_rules"):
        detail = "the process that holds the store runs under other exclusions, and stores what yours would hide"
        return Finding("writer", PROBLEM, detail, f"{_RESTART}, with this --config")
    detail = "the store was projected under other settings"
    return Finding("progress", NOTE, detail, "give every command the same --tz and --config")


def _is_moving(reader: StoreReader, name: str, position: int) -> bool:
    deadline = time.monotonic() + STALLED_SECONDS
    while reader.position(name) == position:
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def _check_permissions(store: Location) -> Iterator[Finding]:
    if store.url:
        return
    files = [file for suffix in ("", "-wal", "-shm") if (file := Path(f"{store.path}{suffix}")).exists()]
    folder = next(parent for parent in store.path.parents if parent.exists())
    if not (folder.is_dir() and all(os.access(each, os.W_OK) for each in (folder, *files))):
        cure = "check the owner and mode of it and of its folder, or pass another --store"
        yield Finding("permissions", PROBLEM, f"{store} cannot be written", cure)
    elif os.name == "posix" and any(file.stat().st_mode & 0o077 for file in files):
        yield Finding("permissions", PROBLEM, f"other users have access to {store}", f"run `chmod 600 '{store}'*`")
    elif files:
        yield Finding("permissions", OK, "the store is writable" + ", and private to you" * (os.name == "posix"))


def _check_encryption(store: Location) -> Iterator[Finding]:
    files = [file for file in (store.path, recorder_capture()) if file.is_file() and file.stat().st_size]
    clear = [file for file in files if not key_id_of(file)]
    if clear and (clear != files or key_id_for_new(data_folder())):
        yield Finding("encryption", PROBLEM, f"{clear[0]} is not encrypted", "run `dayfold encrypt` with these flags")
    elif files and not clear:
        yield Finding("encryption", OK, f"encrypted: {', '.join(map(str, files))}")


def _check_integrity(reader: StoreReader) -> Finding:
    store = reader.location
    with reader.snapshot():
        if not store.url and list(reader.stream("PRAGMA quick_check(1)")) != [("ok",)]:
            raise DamagedStore("SQLite's own check fails")
        for (body,) in reader.stream("SELECT body FROM dayfold_events"):
            unpack(body, msgspec.Raw)
    days = set[str]()
    for name in reader.source_names():
        reader.state(name)
        reader.cursor_parts(name)
        days.update(record.day for record in reader.day_records(name) if reader.day(name, record.day))
    return Finding("store", OK, f"{store} holds {len(days):,} day(s), and its log and frames pass their checksums")
