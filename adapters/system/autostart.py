"""A systemd user unit, a launchd agent or a Windows login item that keeps one Dayfold command running."""

import os
import shlex
import subprocess
import sys
import sysconfig
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from ...events.errors import DayfoldError
from ...store.permissions import make_private
from .folders import data_folder
from .processes import start_detached

JOBS = ("record", "watch")
_MARK = "Written by `dayfold service install`"
_RETRY_SECONDS = 15
BOOTSTRAP_TRIES, BOOTSTRAP_SECONDS = 25, 1.0
_DISPLAY = ("DISPLAY", "XAUTHORITY", "WAYLAND_DISPLAY")
_RUN_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Run"

Commands = list[list[str]]


class Manager(Protocol):
    def path(self, job: str) -> Path: ...
    def text(self, job: str, command: Sequence[str], environment: Mapping[str, str]) -> str: ...
    def starting(self, job: str) -> Commands: ...
    def stopping(self, job: str) -> Commands: ...


def _quoted(word: str) -> str:
    escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%")
    return f'"{escaped}"'


class Systemd:
    def path(self, job: str) -> Path:
        config = os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config"
        return Path(config, "systemd", "user", f"dayfold-{job}.service")

    def text(self, job: str, command: Sequence[str], environment: Mapping[str, str]) -> str:
        # systemd expands variables in the arguments, but not in the program.
        words = [command[0], *(word.replace("$", "$$") for word in command[1:])]
        lines = [
            f"# {_MARK}.",
            "[Unit]",
            f"Description=Dayfold {job}",
            "StartLimitIntervalSec=0",
            "\n[Service]",
            f"ExecStart={' '.join(map(_quoted, words))}",
            *(f"Environment={_quoted(f'{name}={value}')}" for name, value in environment.items()),
            # Many desktops never reach graphical-session.target, so the recorder tries until there is a display.
            "Restart=on-failure",
            f"RestartSec={_RETRY_SECONDS}",
            "UMask=0077",
            "\n[Install]",
            "WantedBy=default.target\n",
        ]
        return "\n".join(lines)

    def starting(self, job: str) -> Commands:
        unit = self.path(job).name
        display = [name for name in _DISPLAY if job == "record" and os.environ.get(name)]
        steps = [["daemon-reload"], *([["import-environment", *display]] if display else [])]
        return [["systemctl", "--user", *step] for step in [*steps, ["enable", unit], ["restart", unit]]]

    def stopping(self, job: str) -> Commands:
        return [["systemctl", "--user", "disable", "--now", self.path(job).name]]


class Launchd:
    def path(self, job: str) -> Path:
        return Path.home() / "Library" / "LaunchAgents" / f"dayfold.{job}.plist"

    def text(self, job: str, command: Sequence[str], environment: Mapping[str, str]) -> str:
        agent = {
            "Label": self.path(job).stem,
            "Comment": _MARK,
            "ProgramArguments": list(command),
            "EnvironmentVariables": dict(environment),
            "RunAtLoad": True,
            "KeepAlive": {"SuccessfulExit": False},
            "ThrottleInterval": _RETRY_SECONDS,
            "Umask": 0o077,
            "StandardErrorPath": str(data_folder().absolute() / f"{job}.log"),
        }
        # Loaded here, since the recorder imports this module and runs all day.
        import plistlib

        return plistlib.dumps(agent).decode()

    def starting(self, job: str) -> Commands:
        return [["launchctl", "bootstrap", f"gui/{os.getuid()}", str(self.path(job))]]

    def stopping(self, job: str) -> Commands:
        return [["launchctl", "bootout", f"gui/{os.getuid()}/{self.path(job).stem}"]]


class LoginItem:
    """A script in the data folder, which the user's Run key names. That needs no administrator."""

    def path(self, job: str) -> Path:
        return data_folder().absolute() / f"dayfold-{job}.pyw"

    def text(self, job: str, command: Sequence[str], environment: Mapping[str, str]) -> str:
        call = f"run(__file__, {list(command[command.index(job) :])!a}, {dict(environment)!a})"
        return self.script(call)

    def script(self, call: str) -> str:
        # It runs under the base Python, which knows nothing of this environment.
        setting = f"site.addsitedir({sysconfig.get_path('purelib')!a})\nsys.executable = {sys.executable!a}"
        return f"# {_MARK}.\nimport site, sys\n\n{setting}\nfrom {__package__}.login_job import run\n\n{call}\n"

    def command(self, job: str) -> list[str]:
        # pythonw opens no console window, but the one that uv before 0.12.4 puts into an environment does.
        return [str(Path(sys.base_prefix, "pythonw.exe")), "-P", "-S", str(self.path(job))]

    def starting(self, job: str) -> Commands:
        line = subprocess.list2cmdline(self.command(job))
        return [["reg", "add", _RUN_KEY, "/v", self.path(job).stem, "/d", line, "/f"]]

    def stopping(self, job: str) -> Commands:
        return [["reg", "delete", _RUN_KEY, "/v", self.path(job).stem, "/f"]]


def manager() -> Manager:
    system: str = sys.platform
    if system == "darwin":
        return Launchd()
    if system == "linux":
        return Systemd()
    if system == "win32":
        return LoginItem()
    raise DayfoldError(
        "services need systemd, launchd or Windows; none is required, since each query catches up by itself, "
        "but you can start `dayfold watch` at login"
    )


def command_line(command: Sequence[str]) -> str:
    """The command as the user would type it in this system's shell."""
    return subprocess.list2cmdline(command) if sys.platform == "win32" else shlex.join(command)


def _run(commands: Commands) -> Commands:
    """The commands from the first that failed."""
    for index, command in enumerate(commands):
        try:
            subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=60, check=True)
        except (OSError, subprocess.SubprocessError):
            return commands[index:]
    return []


def is_installed(job: str) -> bool:
    path = manager().path(job)
    if path.exists() and _MARK not in path.read_text("utf-8", "replace"):
        raise DayfoldError(f"{path} was not written by Dayfold; move it away first")
    return path.exists()


def install(job: str, command: Sequence[str], environment: Mapping[str, str]) -> Commands:
    """Writes the service's file and starts it. Returns the commands that are left for the user to run."""
    system = manager()
    if not all(word.isprintable() for word in (*command, *environment.values())):
        raise DayfoldError("a service cannot hold a path or setting with a line break or control character; rename it")
    if is_reinstall := is_installed(job):
        _run(system.stopping(job))
    path = system.path(job)
    path.parent.mkdir(parents=True, exist_ok=True)
    data_folder().mkdir(0o700, parents=True, exist_ok=True)
    # A store's URL may hold a password.
    path.touch(0o600)
    path.chmod(0o600)
    make_private(path)
    path.write_text(system.text(job, command, environment), encoding="utf-8")
    if isinstance(system, LoginItem):
        start_detached(system.command(job))
    left = _run(system.starting(job))
    # launchd refuses a job until the one that it replaces has ended.
    for _ in range(BOOTSTRAP_TRIES if is_reinstall and isinstance(system, Launchd) else 0):
        if left:
            time.sleep(BOOTSTRAP_SECONDS)
            left = _run(left)
    return left


def register_again() -> None:
    """After the folder of the login items has moved."""
    system = LoginItem()
    for job in filter(is_installed, JOBS):
        call = system.path(job).read_text("utf-8").splitlines()[-1]
        system.path(job).write_text(system.script(call), "utf-8")
        _run(system.starting(job))


def uninstall(job: str) -> Commands:
    """Stops the service and removes its file. Returns the commands that failed."""
    failed = _run(manager().stopping(job))
    manager().path(job).unlink()
    return failed
