"""The peers' virtual environment, apart from graphscale's so that neither constrains the other."""

import subprocess
import sys
from pathlib import Path

from benchmarks import data

PINS = Path(__file__).with_name("peers.txt")


def peer_python() -> Path:
    """The environment's interpreter. It is made on first use, and again when the pins change."""
    home = data.BUILD / "peers"
    python = home / "bin" / "python"
    installed = home / PINS.name
    if not (python.exists() and installed.exists() and installed.read_text() == PINS.read_text()):
        print(f"  installing the peers in {home.relative_to(data.ROOT)}", file=sys.stderr, flush=True)
        for step in (
            [sys.executable, "-m", "venv", "--clear", str(home)],
            [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(PINS)],
        ):
            if subprocess.run(step, stdout=sys.stderr).returncode:
                sys.exit("Could not install the peers. `--contender graphscale` runs without them.")
        installed.write_text(PINS.read_text())
    return python
