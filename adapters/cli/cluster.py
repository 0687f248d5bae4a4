"""Several worker processes: the options, and starting and minding them on one machine."""

import signal
import socket
import subprocess
import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing

from ...dataflows.job import Cluster
from ...events.errors import DayfoldError
from ..config.launch import DAYFOLD

MAX_PROCESSES = 64


def add_cluster(parser: ArgumentParser) -> None:
    parser.add_argument("--processes", type=int, default=1, help="worker processes on this machine (default 1)")
    parser.add_argument("--process-id", type=int, help="this process's place in --addresses, from 0")
    parser.add_argument(
        "--addresses", help="every process's HOST:PORT, separated by commas; a bare PORT is on loopback"
    )


def cluster_of(args: Namespace) -> Cluster | None:
    if not 1 <= args.processes <= MAX_PROCESSES:
        raise DayfoldError(f"--processes must be from 1 to {MAX_PROCESSES}")
    if args.process_id is None and args.addresses is None:
        return None
    if args.process_id is None or args.addresses is None or args.processes > 1:
        raise DayfoldError("give --process-id together with --addresses, or --processes alone")
    addresses: list[str] = []
    for address in args.addresses.replace(";", ",").split(","):
        host, _, port = address.strip().rpartition(":")
        if not (port.isdecimal() and 0 < int(port) < 65536):
            raise DayfoldError(f"bad address {address[:60]!r}; write HOST:PORT, or PORT for loopback")
        addresses.append(f"{host or '127.0.0.1'}:{port}")
    if not 0 <= args.process_id < len(addresses):
        raise DayfoldError(f"--process-id must be from 0 to {len(addresses) - 1}, one for each address")
    return Cluster(args.process_id, addresses)


def _free_ports(count: int) -> list[str]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(closing(socket.create_server(("127.0.0.1", 0)))) for _ in range(count)]
        return [str(each.getsockname()[1]) for each in sockets]


def run_workers(args: Namespace) -> int:
    """Runs this command in each of several processes, and returns the worst exit status."""
    addresses = ",".join(_free_ports(args.processes))
    command = [
        *DAYFOLD,
        *args.arguments,
        "--processes=1",
        f"--addresses={addresses}",
    ]
    # A worker stops when its stdin closes, so none outlives this process.
    workers = [
        subprocess.Popen([*command, f"--process-id={index}", "--minded"], stdin=subprocess.PIPE)
        for index in range(args.processes)
    ]

    def stop(*_: object) -> None:
        for worker in workers:
            if worker.stdin:
                worker.stdin.close()

    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, stop)
    while any(worker.poll() is None for worker in workers):
        if any(worker.returncode not in (None, 0, 2, 130) for worker in workers):
            break
        time.sleep(0.05)
    died = any(worker.returncode not in (None, 0, 2, 130) for worker in workers)
    for worker in workers:
        worker.kill()
        worker.wait()
    if died:
        raise DayfoldError("a worker process died, so the others were stopped; nothing is lost, run the command again")
    return max(worker.returncode for worker in workers)
