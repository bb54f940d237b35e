"""Shrink the ontology of a failing seed, and print what is left as Turtle."""

import argparse
import sys
import tempfile
from pathlib import Path

from .checks import CHECKS, describe
from .generator import generate
from .turtle import document


def shrink(axioms, fails):
    """Drop axioms for as long as the failure stays."""
    while True:
        before = axioms
        for axiom in reversed(before):
            if fails(fewer := [other for other in axioms if other != axiom]):
                axioms = fewer
        if axioms == before:
            return axioms


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.reference", description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("--check", choices=CHECKS, default="against_chase")
    parser.add_argument("--compact", action="store_true", help="leave out prefixes and declarations")
    args = parser.parse_args()

    def faults(axioms):
        with tempfile.TemporaryDirectory() as folder:
            try:
                return CHECKS[args.check](axioms, Path(folder), args.seed) or {}
            except Exception as error:  # a crash is worth shrinking too
                return {type(error).__name__: str(error).partition("\n")[0]}

    axioms = generate(args.seed)
    kind = next(iter(faults(axioms)), None)
    if kind is None:
        sys.exit(f"seed {args.seed} shows no fault in {args.check}")
    axioms = shrink(axioms, lambda fewer: kind in faults(fewer))
    print(describe(faults(axioms), axioms) if args.compact else describe(faults(axioms), []) + document(axioms))


if __name__ == "__main__":
    main()
