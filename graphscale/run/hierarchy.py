"""What is entailed about the classes and properties themselves."""

import logging
import time
from collections.abc import Callable, Collection, Mapping
from itertools import chain

import numpy as np
import pyarrow as pa

from graphscale.beyond.budget import Budget
from graphscale.ontology.axioms import Gap, Ontology, SubClassOf
from graphscale.ontology.expressions import TOP, Datatype, Only, Property, conjuncts
from graphscale.ontology.manchester import Manchester
from graphscale.ontology.probes import probes, reaches, subject_of
from graphscale.prover.classifier import Classifier, busy_atoms
from graphscale.rdf.arrays import to_arrow
from graphscale.rdf.terms import Names, Triple, is_reported
from graphscale.rdf.vocabulary import OWL, RDFS
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.propagate import stars_of_nominals
from graphscale.refine.suppose import suppose
from graphscale.refine.verdict import spelt_out
from graphscale.rules.cases import CaseClauses
from graphscale.rules.clauses import THING, Atom, Atoms, Clauses
from graphscale.rules.horn import NOT_HORN
from graphscale.rules.normalise import extended
from graphscale.store.graph import TRIPLES
from graphscale.store.implied import IMPLIED
from graphscale.store.result import VOCABULARY, Result

log = logging.getLogger(__name__)

EQUIVALENCES = {RDFS.subClassOf: OWL.equivalentClass, RDFS.subPropertyOf: OWL.equivalentProperty}
PREDICATES = frozenset({*EQUIVALENCES, *EQUIVALENCES.values(), RDFS.domain, RDFS.range})
BOTTOMS = (OWL.bottomObjectProperty, OWL.bottomDataProperty, OWL.Nothing)
_NAMED = 20
_OUT_OF_TIME = "their members would be connected to individuals of the data, and the time to follow that ran out"


class Hierarchy:
    """The atoms above each class, and above the probes of each property."""

    def __init__(
        self,
        ontology: Ontology,
        clauses: Clauses,
        nominals: Mapping[Atom, Atoms],
        only: Collection[str] | None = None,
        reports: Callable[[str], bool] = is_reported,
    ) -> None:
        """`nominals` has what is known of each. `only` are the terms to ask about, if not all."""
        self._ontology, self._reports = ontology, reports
        self.names = {atom: term for term, atom in clauses.classes.items() if reports(term)}
        self._properties = sorted(each for each in ontology.properties if reports(each.term))
        self._asked = [each for each in self._properties if only is None or each.term in only]
        self.probes = list(probes(self._properties if self._asked else ()))
        self.clauses = extended(clauses, self.probes)
        ends = [end for each in self._asked for end in (each, each.inverse())[: 2 - each.data]]
        subjects = [self.clauses.classes[subject_of(end)] for end in ends]
        self._classifier = Classifier(self.clauses, nominals, busy_atoms(clauses).union(subjects))
        asked = [atom for atom, term in self.names.items() if only is None or term in only]
        self.above = {atom: self._classifier.above(atom) for atom in asked + subjects}
        self.empty = {atom for atom, above in self.above.items() if not clauses.clashes.keys().isdisjoint(above)}
        self.open: set[Atom] = set()  # where the data may put more above
        self._is_settled = False  # by cases

    @classmethod
    def of(cls, fixpoint: Fixpoint, seconds: float, only: Collection[str] | None = None) -> "Hierarchy":
        """For a loop that has just finished. `seconds` limits the further runs that nominals call for."""
        state, start = fixpoint.state, time.perf_counter()
        stars = stars_of_nominals(state.clauses, state.abstraction, state.same) if state.clauses.nominals else {}
        known = {nominal: state.abstraction.stars[star].signature.classes for nominal, star in stars.items()}
        self = cls(fixpoint.ontology, state.clauses, known, only, state.graph.reports)
        if unsure := self._classifier.leads_to_nominals() - self.empty:
            self.open = suppose(fixpoint, self.clauses, unsure, self.above, self.empty, seconds)
        if only is None:
            log.info("classified %s classes, %.2f s", f"{len(self.names):,}", time.perf_counter() - start)
        return self

    def reason_by_cases(self, fixpoint: Fixpoint, budget: Budget) -> None:
        """Add what follows beyond the Horn rules, if they leave something that cases may settle."""
        clauses = self.clauses
        if not (isinstance(clauses, CaseClauses) and (self._choices() or self.open)):
            return
        from graphscale.beyond.subsumption import subsume

        above = {atom: found for atom, found in self.above.items() if atom not in self.empty}
        visible = {*self.names, *(clauses.classes.get(reaches(each), THING) for each in self._properties)}
        data = ((clauses.classes[subject_of(each)], clauses.roles.number(each)) for each in self._asked if each.data)
        valued = {atom: (role, self._classifier.roles_to_value(atom, role)) for atom, role in data if atom in above}
        more, empty, unsettled = subsume(fixpoint, clauses, above, visible, valued, budget)
        self.above |= {atom: above[atom].union(found) for atom, found in more.items()}
        self.empty |= empty
        self.open &= unsettled
        self._is_settled = not unsettled

    def superclasses(self, term: str) -> set[str]:
        """Those that are written: not itself, and of an unsatisfiable class only owl:Nothing."""
        if (atom := self.clauses.classes.get(term)) not in self.above:
            return set()
        return {OWL.Nothing} if atom in self.empty else {self.names[n] for n in self._named(self.above[atom])} - {term}

    def _named(self, atoms: Atoms) -> set[Atom]:
        return self.names.keys() & atoms

    def _choices(self) -> list[Gap]:
        """The gaps that call for cases: axioms that are not Horn, and choices among data values."""
        doubts = self.clauses.doubts
        met = {n for atom, above in self.above.items() if atom not in self.empty for n in doubts.keys() & above}
        return [
            *(gap for gap in self.clauses.gaps if gap.reason.startswith(NOT_HORN)),
            *map(doubts.__getitem__, sorted(met)),
        ]

    def gaps(self) -> list[Gap]:
        """Why more may follow."""
        gaps = [gap for gap in self.clauses.gaps if not gap.reason.startswith(NOT_HORN)]
        gaps += () if self._is_settled else self._choices()
        if self.open:
            gaps.append(Gap(f"the place of {len(self.open):,} classes and properties in the hierarchy", _OUT_OF_TIME))
        return gaps

    def _about_properties(self) -> set[Triple]:
        clauses, found = self.clauses, set[Triple]()
        reached = {clauses.classes.get(reaches(each)): each for each in self._properties if not each.data}
        datatypes = _datatypes(self._ontology)
        for property in self._asked:
            term, subject = property.term, clauses.classes[subject_of(property)]
            if subject in self.empty:
                found.add((term, RDFS.subPropertyOf, BOTTOMS[property.data]))
                continue
            if property.data:
                roles = self._classifier.roles_to_value(subject, clauses.roles.number(property))
                supers = list(map(clauses.roles.property, roles))
                ranges = {datatype for each in supers for datatype in datatypes.get(each, ())}
            else:
                supers = [reached[atom] for atom in self.above[subject] if atom in reached]
                ranges = self.superclasses(subject_of(property.inverse()))
            found.update((term, RDFS.subPropertyOf, p) for p, _, _ in supers if self._reports(p) and p != term)
            found.update((term, RDFS.domain, domain) for domain in self.superclasses(subject_of(property)))
            found.update((term, RDFS.range, each) for each in ranges)
        return found

    def write(self, result: Result, gaps: list[Gap]) -> None:
        """Add the triples that the result lacks, and complete its report."""
        graph, report = result.graph, result.report
        engine, ids, name = graph.engine, graph.ids, Names(graph.prefixes)
        unsatisfiable = sorted(self.names[atom] for atom in self.empty if atom in self.names)
        others = self._about_properties() | {(term, RDFS.subClassOf, OWL.Nothing) for term in unsatisfiable}
        graph.put_terms("new_terms", list(PREDICATES.union(o for _, _, o in others)))
        graph.add_terms("new_terms")
        graph.put_terms("new_terms", list(PREDICATES))
        engine.insert(VOCABULARY, f"SELECT id, text FROM new_terms ANTI JOIN {VOCABULARY} USING (id)")

        engine.load("subsumptions", self._subsumptions(result))
        engine.put("about_terms", "s, p, o", (tuple(map(ids, triple)) for triple in others))
        engine.put("mutual", "p, equivalence", (tuple(map(ids, pair)) for pair in EQUIVALENCES.items()))
        below = "(SELECT s, p, o FROM subsumptions UNION ALL SELECT s, p, o FROM about_terms)"
        where = f"WHERE p IN ({', '.join(str(ids(each)) for each in sorted(PREDICATES))})"
        known = f"(SELECT s, p, o FROM {TRIPLES} {where} UNION ALL SELECT s, p, o FROM {IMPLIED} {where}) k"
        report["inferred"] += engine.table(
            "about_terms",
            f"""SELECT s, p, o FROM (
                    SELECT s, p, o FROM {below} b UNION ALL
                    SELECT s, equivalence, o FROM {below} b JOIN mutual USING (p)
                    JOIN (SELECT o AS s, p, s AS o FROM {below} b) turned USING (s, p, o)) e
                ANTI JOIN {known} USING (s, p, o)""",
        )
        engine.insert(IMPLIED, "SELECT s, p, o FROM about_terms")
        engine.drop("subsumptions", "about_terms")

        if count := len(unsatisfiable):
            listed = ", ".join(map(name, unsatisfiable[:_NAMED])) + f" and {count - _NAMED:,} more" * (count > _NAMED)
            subject = "1 class is" if count == 1 else f"{count:,} classes are"
            report["warnings"].append(f"{subject} unsatisfiable, and so below owl:Nothing: {listed}")
        listed_already = {each["axiom"] for each in report["unhandled"]}
        for each in spelt_out(gaps, Manchester(name)):
            if each["axiom"] not in listed_already:
                report["unhandled"].append(each | {"reason": f"the hierarchy may be incomplete: {each['reason']}"})
        if gaps:
            report["complete"] = False
            report["open"]["properties"] = sorted(PREDICATES.union(report["open"]["properties"]))

    def _subsumptions(self, result: Result) -> pa.Table:
        """Between satisfiable classes. There may be millions, so they are not made one by one."""
        ids, size = result.graph.ids, self.clauses.atom()
        id_of, is_named = np.zeros(size, np.int64), np.zeros(size, np.bool_)
        id_of[list(self.names)], is_named[list(self.names)] = list(map(ids, self.names.values())), True
        above = {atom: found for atom, found in self.above.items() if atom in self.names and atom not in self.empty}
        subs = np.repeat(np.fromiter(above, np.int64), np.fromiter(map(len, above.values()), np.int64))
        sups = np.fromiter(chain.from_iterable(above.values()), np.int64, len(subs))
        kept = is_named[sups] & (subs != sups)
        columns = id_of[subs[kept]], np.full(kept.sum(), ids(RDFS.subClassOf), np.int64), id_of[sups[kept]]
        return pa.Table.from_arrays(list(map(to_arrow, columns)), ["s", "p", "o"])


def _datatypes(ontology: Ontology) -> dict[Property, set[str]]:
    """The named datatypes that are stated as each data property's range."""
    found: dict[Property, set[str]] = {}
    for statement in (each for axiom in ontology.axioms for each in axiom.statements):
        if isinstance(statement, SubClassOf) and isinstance(sup := statement.sup, Only) and statement.sub == TOP:
            named = (each.term for each in conjuncts(sup.filler) if isinstance(each, Datatype))
            found.setdefault(sup.property, set()).update(term for term in named if term != RDFS.Literal)
    return found
