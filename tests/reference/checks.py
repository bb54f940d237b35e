"""The comparisons that the tests make and the shrinker repeats. Each gives details by kind of fault."""

import os

from . import oracle, product
from .bounds import Bounds, bounds
from .chase import chase
from .turtle import compact


def seeds(variable, default):
    """The seeds that an environment variable lists, as in "0:3000" or "7,40:50"."""
    spans = [[int(end) for end in span.split(":")] for span in os.environ.get(variable, default).split(",")]
    return [seed for span in spans for seed in (range(*span) if len(span) > 1 else span)]


def against_chase(axioms, folder, seed):
    answer = product.run(axioms, folder)
    faults = bounds(axioms).faults(answer.facts)
    # Facets can leave a choice among few values, which is not Horn. The chase does not see that; the product must.
    choice = "withRestrictions" in compact(axioms) and all("over data values" in why for why in answer.reasons)
    if not answer.complete and not choice and chase(axioms).finished:
        faults["incomplete"] = "the report says complete: false"
    return faults


def against_disguise(axioms, folder, seed):
    plain, disguised = product.run(axioms, folder), product.run_disguised(axioms, folder, seed)
    faults = Bounds(plain.facts, plain.facts).faults(disguised.facts)
    if plain.complete != disguised.complete:
        faults["verdict"] = f"complete went from {plain.complete} to {disguised.complete}"
    return faults


def against_hermit(axioms, folder, seed):
    facts = product.run(axioms, folder).facts
    return oracle.faults(axioms, folder, lambda truth: Bounds(truth, truth).faults(facts))


def chase_against_hermit(axioms, folder, seed):
    """Tests the reference, not the product. The faults are those of HermiT's answer, as the chase sees it."""
    return oracle.faults(axioms, folder, bounds(axioms).faults)


CHECKS = {check.__name__: check for check in (against_chase, against_disguise, against_hermit, chase_against_hermit)}


def describe(faults, axioms):
    return "\n".join([*(f"# {kind}: {detail}" for kind, detail in faults.items()), compact(axioms)])


def failure(check, seed, faults, axioms):
    return f"shrink with: python -m tests.reference {seed} --check {check.__name__}\n{describe(faults, axioms)}"
