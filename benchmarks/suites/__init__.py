"""Each module here defines one `SUITE`, and is found by its name."""

import importlib
import pkgutil

from benchmarks.model import Suite


def discover() -> dict[str, Suite]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return {name: importlib.import_module(f"{__name__}.{name}").SUITE for name in names}


def is_slow(suite: str, case: str) -> bool:
    """Whether the case runs only when its suite is named."""
    return suite in ("scale", "repeated") or (suite, case) == ("cluster", "lubm80")
