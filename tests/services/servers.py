"""What all test servers share: packages that are fetched once for each user, and a process on a loopback port."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from tests.services import need

QUICK_START = ("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")


def cached(name: str, fill: Callable[[Path], object]) -> Path:
    """A folder in the user's cache. It appears whole or not at all."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "graphscale")
    folder = cache / name
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            draft = Path(scratch, name)
            draft.mkdir()
            fill(draft)
            if not folder.is_dir():  # another process may have been quicker
                draft.rename(folder)
    return folder


def maven(artifact: str, alone: bool = False) -> Path:
    """A folder with `group:name:version[:type]` and, unless it is wanted `alone`, all that it needs."""
    group, name, version, *_ = artifact.split(":")

    def fetch(folder: Path) -> None:
        (folder.parent / "pom.xml").write_text(f"""<project>
          <modelVersion>4.0.0</modelVersion>
          <groupId>graphscale</groupId><artifactId>server</artifactId><version>1</version>
          <dependencies><dependency>
            <groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version>
          </dependency></dependencies>
        </project>""")
        goal = (
            ["dependency:copy", f"-Dartifact={artifact}"]
            if alone
            else ["dependency:copy-dependencies", "-DincludeScope=runtime"]
        )
        run(["mvn", "-B", "-q", *goal, f"-DoutputDirectory={folder}"], folder.parent)

    return cached(f"{name}-{version}", fetch)


def run(command: Sequence[str | Path], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")


def need_maven(server: str) -> None:
    need(shutil.which("java") and shutil.which("mvn"), f"Java 17 and Maven, for {server}")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Server:
    """Keeps its data and its log in `folder`, so it can be killed and started again."""

    address = "127.0.0.1"

    def __init__(self, folder: Path, port: int | None = None) -> None:
        self.folder, self.port = folder, port or free_port()

    def command(self) -> Sequence[str | Path]:
        raise NotImplementedError

    def probe(self) -> None:
        """Raises OSError until the server is ready."""
        socket.create_connection((self.address, self.port)).close()

    def start(self) -> Self:
        command, log = self.command(), self.folder / "log.txt"
        with log.open("ab") as output:
            self._process = subprocess.Popen(command, cwd=self.folder, stdout=output, stderr=output)
        with ExitStack() as unless_ready:
            unless_ready.callback(self.close)
            deadline = time.monotonic() + 300
            while self._process.poll() is None and time.monotonic() < deadline:
                with suppress(OSError):
                    self.probe()
                    unless_ready.pop_all()
                    return self
                time.sleep(0.05)
        raise RuntimeError(f"{type(self).__name__} did not start:\n{log.read_text(errors='replace')[-3000:]}")

    def close(self) -> None:
        """Kill it, with no chance to tidy up."""
        self._process.kill()
        self._process.wait()
