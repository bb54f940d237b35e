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
        "System": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "Versions": ", ".join(_version(name) for name in ("graphscale", "duckdb", "pyarrow", "pyoxigraph")),
        "Peers' environment": ", ".join(pin.replace("==", " ") for pin in PINS.read_text().split()),
    }


def ticks() -> tuple[int, int]:
    """How long the cores have been busy, and how long a hypervisor has kept them waiting. Zeros except on Linux."""
    stat = Path("/proc/stat")
    if not stat.exists():
        return 0, 0
    user, nice, system, _, _, interrupts, soft, stolen = map(int, stat.read_text().split()[1:9])
    return user + nice + system + interrupts + soft, stolen


def contention(since: tuple[int, int]) -> dict[str, str]:
    """On a shared host, wall times mean little without this."""
    busy, stolen = (now - then for now, then in zip(ticks(), since, strict=True))
    return {"Processor time lost to the hypervisor": f"{stolen / (busy + stolen):.0%}"} if stolen else {}


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.processor() or platform.machine()


def _version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"{package} not installed"
