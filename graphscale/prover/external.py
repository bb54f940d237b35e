"""A prover that has an OWL 2 DL reasoner decide the classes of each star's centre and leaves.

A star becomes classes, so that one classification proves a whole batch and a clash in one star spares the others:

    Centre ⊑ A1 ⊓ … ⊓ An          Leaf ⊑ ∃R⁻.Centre, for each role R

What a reasoner cannot be asked stays with the built-in rules: literals, and whatever names an unnamed individual
(links and reports to nominals, the witness of an at-most restriction, paths). They also check the reasoner's answer.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

from graphscale.abstraction.stars import Conclusions, Signature
from graphscale.ontology.axioms import SubClassOf
from graphscale.ontology.expressions import AtLeast, Class
from graphscale.ontology.owlxml import NOTHING, Document, Unwritable
from graphscale.prover.horn import HornProver
from graphscale.prover.reasoners.base import Reasoner, ReasonerError, new_document
from graphscale.rules.clauses import LITERAL, THING, Atom, Atoms, Clauses
from graphscale.rules.denormalise import class_of, property_of, statements
from graphscale.rules.roles import Role, inverse

_BATCH = 250  # classes to ask about

_Probe = tuple[Atoms, Role | None]  # a centre, or its leaf along a role


class ExternalProver:
    def __init__(self, clauses: Clauses, reasoner: Reasoner, seconds: float) -> None:
        self._clauses, self._reasoner, self._seconds = clauses, reasoner, seconds
        self._rules = HornProver(clauses)
        self.name, self.literals, self.shortcuts = reasoner.name, self._rules.literals, self._rules.shortcuts
        self._terms = {atom: term for term, atom in clauses.classes.items()}
        self._known: dict[Atom, Atoms] = {}
        self._answers: dict[_Probe, Atoms | None] = {}  # None if it can have no members
        self._has_all_axioms = True

    def learn(self, nominal: Atom, classes: Atoms) -> bool:
        self._known[nominal] = classes
        if matters := self._rules.learn(nominal, classes):
            self._answers.clear()
        return matters

    def prove(self, signatures: Sequence[Signature]) -> list[Conclusions]:
        by_rules = self._rules.prove(signatures)
        probes = dict.fromkeys(chain.from_iterable(map(self._probes, signatures)))
        unasked = [probe for probe in probes if probe not in self._answers]
        batches = [unasked[start : start + _BATCH] for start in range(0, len(unasked), _BATCH)]
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            for answers in pool.map(self._ask, batches):
                self._answers |= answers
        finally:
            pool.shutdown(wait=False, cancel_futures=True)  # after a failure, closing the reasoner ends the others
        return list(map(self._conclude, signatures, by_rules))

    def _active(self, atoms: Atoms) -> Atoms:
        """Without the classes that no axiom mentions."""
        return frozenset(atom for atom in atoms if atom < self._clauses.first_inert or atom not in self._terms)

    def _probes(self, signature: Signature) -> list[_Probe]:
        if LITERAL in signature.classes or not signature.classes:
            return []
        roles = [role for role in sorted(signature.roles) if not self._clauses.roles.property(role).data]
        return [(self._active(signature.classes), role) for role in (None, *roles)]

    def _ask(self, probes: list[_Probe]) -> dict[_Probe, Atoms | None]:
        document = self._ontology()
        for number, (classes, role) in enumerate(probes):
            centre = class_of(classes)
            asked = centre if role is None else AtLeast(1, property_of(self._clauses, inverse(role)), centre)
            document.add(SubClassOf(Class(f"_:probe{number}"), asked))
        facts = self._reasoner.ask(document, False, self._seconds)
        if facts is None:
            return dict.fromkeys(probes)
        above = defaultdict(set)
        for sub, _, sup in facts:
            above[sub].add(sup)
        atoms = {name: int(term) for name, term in document.names("c").items() if term.isdigit()}
        found = (above[document.name("c", f"_:probe{number}")] for number in range(len(probes)))
        return {
            probe: None if NOTHING in names else frozenset({THING, *(atoms[name] for name in names & atoms.keys())})
            for probe, names in zip(probes, found, strict=True)
        }

    def _ontology(self) -> Document:
        document = new_document()
        known = (SubClassOf(class_of([o]), class_of(self._active(atoms))) for o, atoms in self._known.items())
        for statement in chain(statements(self._clauses), known):
            try:
                document.add(statement)
            except Unwritable:
                self._has_all_axioms = False
        return document

    def _conclude(self, signature: Signature, by_rules: Conclusions) -> Conclusions:
        clauses = self._clauses
        answers = {role: self._answers[centre, role] for centre, role in self._probes(signature)}
        if not answers:
            return by_rules
        # The rules hear of a nominal's classes a round later than a reasoner, and leave doubts where it does not.
        may_exceed = bool(clauses.nominals) or not by_rules.classes.isdisjoint(clauses.doubts)
        may_lack = not self._has_all_axioms or any(atom >= clauses.first_inert for atom in clauses.nominals)
        centre, clashes = answers.pop(None), not by_rules.classes.isdisjoint(clauses.clashes)
        if centre is None or clashes:
            if (centre is None) != clashes and not (may_lack if clashes else may_exceed):
                raise self._dispute(signature, "finds no contradiction" if clashes else "finds a contradiction")
            return by_rules  # which name the axiom
        centre |= signature.classes | (by_rules.classes & clauses.doubts.keys())
        if not may_exceed and (extra := centre - by_rules.classes):
            raise self._dispute(signature, f"derives {self._describe(extra)}")
        leaves = dict(by_rules.leaves)
        missed = by_rules.classes - centre
        for role, atoms in answers.items():
            # A leaf that cannot exist is told what the rules say, and then has the clash in its own star.
            if role is not None and atoms is not None:
                missed |= (told := leaves.get(role, frozenset())) - atoms
                leaves[role] = atoms | told if may_lack else atoms
        if missed and not may_lack:
            raise self._dispute(signature, f"misses {self._describe(missed)}")
        return by_rules._replace(
            classes=centre | by_rules.classes if may_lack else centre, leaves=frozenset(leaves.items())
        )

    def _dispute(self, signature: Signature, what: str) -> ReasonerError:
        star = self._describe(signature.classes)
        return ReasonerError(f"{self.name} {what} in the star of {star}, unlike the built-in rules; try --prover horn")

    def _describe(self, atoms: Atoms) -> str:
        named = sorted(self._terms[atom] for atom in atoms - {THING} if atom in self._terms)
        return " and ".join(named[:3]) or "an unnamed class"
