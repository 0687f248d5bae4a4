"""A throw-away PostgreSQL server on loopback."""

import contextlib
import glob
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from running import require_tool


@contextlib.contextmanager
def postgres_server():
    """Yields the server's URL, without a database, and its data folder."""
    binaries = Path(require_tool(*sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb")), "initdb")).parent
    folder = Path(tempfile.mkdtemp(prefix="dayfold-postgres-"))
    # PostgreSQL refuses to run as root.
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    if user:
        shutil.chown(folder, "postgres")

    def call(program, *arguments):
        subprocess.run([binaries / program, "-D", folder, *arguments], check=True, capture_output=True, cwd="/", **user)

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    call("initdb", "--auth=trust", "--username=dayfold", "--encoding=UTF8", "--locale=C", "--no-sync")
    options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
    call("pg_ctl", "start", "--wait", "--log", folder / "log", "-o", options)
    try:
        yield f"postgresql://dayfold@127.0.0.1:{port}", folder
    finally:
        call("pg_ctl", "stop", "--mode=immediate")
        shutil.rmtree(folder)


def new_database(server, name):
    import psycopg

    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"
