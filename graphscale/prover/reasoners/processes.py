"""The programs that a reasoner runs, and their files. None outlives `close`."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

# Has the kernel end a program when this process dies without the chance to do so.
_TIED = ["setpriv", "--pdeathsig", "KILL"] if sys.platform == "linux" and shutil.which("setpriv") else []


class Process:
    def __init__(self, command: Sequence[str | Path], folder: Path) -> None:
        self._lines = SimpleQueue[str | None]()
        started = SimpleQueue[subprocess.Popen[str] | OSError]()
        # The tie is to the thread that starts a program, so that is the one which reads it to its end.
        threading.Thread(target=self._read, args=([*_TIED, *command], folder, started), daemon=True).start()
        if isinstance(popen := started.get(), OSError):
            raise popen
        self._popen = popen

    def _read(
        self, command: list[str | Path], folder: Path, started: "SimpleQueue[subprocess.Popen[str] | OSError]"
    ) -> None:
        try:
            popen = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
            )
        except OSError as error:
            started.put(error)
            return
        started.put(popen)
        with popen:
            for line in popen.stdout or ():
                self._lines.put(line.rstrip())
        self._lines.put(None)

    def lines(self, deadline: float) -> Iterator[str]:
        """Its output, until it ends. At the deadline it is killed, and `TimeoutError` is raised."""
        try:
            while (line := self._lines.get(timeout=max(0, deadline - time.monotonic()))) is not None:
                yield line
        except Empty:
            self.kill()
            raise TimeoutError from None

    def check(self, output: list[str]) -> None:
        """Raise `OSError` if it has ended with an error, with the line that says most about it."""
        if status := self._popen.wait():
            telling = [line for line in output if "error" in line.lower() or "Exception" in line] or output[-1:]
            raise OSError(": ".join([f"it ended with status {status}", *telling[:1]])[:300])

    def kill(self) -> None:
        if self._popen.poll() is None:
            with suppress(ProcessLookupError):
                # The whole group, since the program may be a script around the real one.
                os.killpg(self._popen.pid, signal.SIGKILL) if os.name == "posix" else self._popen.kill()
        self._popen.wait()


class Processes:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._started: list[Process] = []
        self._folders: list[str] = []
        self._closed = False

    def folder(self) -> Path:
        with self._lock:
            self._refuse_if_closed()
            self._folders.append(tempfile.mkdtemp(prefix="graphscale-"))
            return Path(self._folders[-1])

    def start(self, command: Sequence[str | Path], folder: Path) -> Process:
        with self._lock:
            self._refuse_if_closed()
            self._started.append(Process(command, folder))
            return self._started[-1]

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)

    def _refuse_if_closed(self) -> None:
        if self._closed:
            raise OSError("it was stopped")
