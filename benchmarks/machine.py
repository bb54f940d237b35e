"""The hardware and versions that a set of figures belongs to."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path

from benchmarks.environment import PINS


def describe() -> dict[str, str]:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return {
        "Hardware": f"{_processor()}, {os.cpu_count()} cores, {memory / 1e9:.0f} GB",
        "Load average at the start": f"{os.getloadavg()[0]:.2f}",
        "System": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "Versions": ", ".join(_version(name) for name in ("graphscale", "duckdb", "pyarrow", "pyoxigraph")),
        "Peers' environment": ", ".join(pin.replace("==", " ") for pin in PINS.read_text().split()),
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.processor() or platform.machine()


def _version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"{package} not installed"
