"""Running a command under strace, which makes one of its system calls fail or kills it there."""

import ctypes
import os
import signal
import subprocess

from running import dayfold, require_tool

_SET_PTRACER, _ANY = 0x59616D61, ctypes.c_ulong(-1)


def run_with_fault(command, calls, fault, log):
    """Runs in a fork, which spares the imports. Returns the exit status, and whether the fault came."""
    wait, go = os.pipe()
    if not (pid := os.fork()):
        status = 99
        try:
            ctypes.CDLL(None).prctl(_SET_PTRACER, _ANY, 0, 0, 0)
            os.read(wait, 1)
            status = dayfold(*command).status
        finally:
            os._exit(status)
    trace = [require_tool("strace"), f"-p{pid}", f"-o{log}", f"--trace={calls}", f"--inject={calls}:{fault}"]
    try:
        with subprocess.Popen(trace, stderr=subprocess.PIPE, text=True) as strace:
            assert "attached" in strace.stderr.readline()
            os.write(go, b"!")
    except BaseException:
        os.kill(pid, signal.SIGKILL)
        raise
    finally:
        os.close(wait), os.close(go)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    return status, status == -signal.SIGKILL or "INJECTED" in log.read_text()
