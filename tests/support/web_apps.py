"""Real web apps, installed once into the checkout's environment and served on loopback."""

import base64
import contextlib
import hashlib
import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import tarfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from typing import NamedTuple
from urllib.request import ProxyHandler, Request, build_opener

from filelock import FileLock
from running import require_tool, wait_until

APPS = Path(__file__).parents[1] / "slow/replay/apps"
TODOMVC = "todomvc@0.1.1"
# Tests get a home of their own, but pip and npm need the settings in the real one.
_INSTALL_ENV = dict(os.environ)


class App(NamedTuple):
    url: str
    folder: Path

    def rows(self, sql, *values):
        """From the app's own database."""
        with contextlib.closing(sqlite3.connect(self.folder / "app.sqlite", timeout=60)) as connection:
            return connection.execute(sql, values).fetchall()


def run(*command, **options):
    result = subprocess.run(command, env=_INSTALL_ENV, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stdout + result.stderr


def installed(wanted, install):
    folder = Path(sys.prefix, "web-apps", hashlib.sha256(wanted.encode()).hexdigest()[:12])
    folder.parent.mkdir(exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "complete").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            install(folder)
            (folder / "complete").touch()
    return folder


def _install_python_apps(folder):
    run(sys.executable, "-m", "venv", folder)
    run(folder / "bin/python", "-m", "pip", "install", "--quiet", "--requirement", APPS / "requirements.txt")


def _install_todomvc(folder):
    run(require_tool("npm"), "pack", "--silent", TODOMVC, cwd=folder)
    with tarfile.open(next(folder.glob("*.tgz"))) as archive:
        wanted = [each for each in archive if each.name.startswith("package/examples/react/")]
        archive.extractall(folder, wanted, filter="data")


@contextlib.contextmanager
def python_app(name, folder, port=0):
    """Runs `apps/NAME.py`, with its database in `folder`."""
    python = installed((APPS / "requirements.txt").read_text(), _install_python_apps) / "bin/python"
    folder.mkdir(exist_ok=True)
    command = [python, "-B", APPS / f"{name}.py", folder, str(port)]
    with (
        open(folder / "server.log", "ab") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            port = process.stdout.readline().strip()
            assert port, f"{name} did not start; see {log.name}"
            yield App(f"http://127.0.0.1:{port}", folder)
        finally:
            process.kill()


@contextlib.contextmanager
def todomvc(folder, port=0):
    """The React build. It keeps its items in the browser's local storage."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    files = installed(TODOMVC, _install_todomvc) / "package/examples"
    with ThreadingHTTPServer(("127.0.0.1", port), partial(Handler, directory=files)) as server:
        Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield App(f"http://127.0.0.1:{server.server_port}", folder)
        finally:
            server.shutdown()


GITEA = "gitea=1.25"
_GITEA_SETTINGS = """
I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = http://127.0.0.1:{port}/
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
PATH = {folder}/app.sqlite
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
"""


@contextlib.contextmanager
def gitea(folder):
    """With the user boss, and a function that posts to its API."""

    def install(place):
        run(
            require_tool("micromamba"),
            "create",
            "--yes",
            "--quiet",
            "--prefix",
            place / "env",
            "-c",
            "conda-forge",
            GITEA,
        )

    programs = installed(GITEA, install) / "env/bin"
    folder.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "app.ini").write_text(_GITEA_SETTINGS.format(port=port, folder=folder))
    command = [programs / "gitea", f"--work-path={folder}", f"--config={folder}/app.ini"]
    account = ["--username=boss", "--password=opensesame", "--email=boss@shop.test", "--must-change-password=false"]
    url, direct = f"http://127.0.0.1:{port}", build_opener(ProxyHandler({}))

    def post(path, **body):
        headers = {
            "Authorization": f"Basic {base64.b64encode(b'boss:opensesame').decode()}",
            "Content-Type": "application/json",
        }
        direct.open(Request(f"{url}/api/v1/{path}", json.dumps(body).encode(), headers)).close()

    def is_up():
        with contextlib.suppress(OSError), direct.open(f"{url}/api/healthz"):
            return True

    with open(folder / "server.log", "ab") as log:
        options = {"stdout": log, "stderr": log, "env": os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"}}
        for step in (["migrate"], ["admin", "user", "create", *account]):
            subprocess.run([*command, *step], check=True, **options)
        with subprocess.Popen([*command, "web"], **options) as process:
            try:
                wait_until(is_up)
                yield App(url, folder), post
            finally:
                process.kill()
