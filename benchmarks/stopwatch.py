"""Run one command and print its exit code, time and peak memory as JSON: `stopwatch.py TIMEOUT FOLDER COMMAND...`.

A process of its own, because Linux starts a child's peak memory at its parent's, and the harness grows large.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path


def main(timeout: float, folder: Path, command: list[str]) -> None:
    with open(folder / "stdout.txt", "wb") as out, open(folder / "stderr.txt", "wb") as err:
        start = time.perf_counter()
        # In a process group of its own, so that stopping it also stops whatever it started.
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, process_group=0)

    def stop(*_: object) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, stop)
    signal.setitimer(signal.ITIMER_REAL, timeout)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([os.waitstatus_to_exitcode(status), seconds, peak]))


if __name__ == "__main__":
    main(float(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
