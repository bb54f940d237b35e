"""The consequence-based calculus: the rules that relate a context to its successors and to the nominals.

Below, x is the context at hand, y one of its successors, z one of y's, and o a nominal. A context depends on
nothing but its seed and on what is known of the nominals, so one context serves every star that needs it. What y
learns from x goes into y's seed, which selects another context. The rules within one context are in `contexts`,
and those for literals in `values`.
"""

from collections import defaultdict
from functools import cache

from graphscale.prover.contexts import Context, RuleIndex, Successor
from graphscale.prover.literals import ValueRules
from graphscale.rules.clauses import GIVEN, LITERAL, AtMostOne, Atom, Atoms, Clauses
from graphscale.rules.roles import Role, inverses


class Calculus:
    def __init__(self, clauses: Clauses) -> None:
        self.clauses = clauses
        self.values = ValueRules(clauses)
        self.index = RuleIndex(clauses)
        self._disjoint = cache(self._find_disjoint)
        self._groups: dict[Role, list[int]] = defaultdict(list)  # of disjoint roles
        for number, (group, _) in enumerate(clauses.disjoint_roles):
            for role in group:
                self._groups[role].append(number)
        self._contexts: dict[tuple[Atoms, bool], Context] = {}
        self._todo: dict[Context, None] = {}
        self._known: dict[Atom, Atoms] = {}  # of each nominal
        self._aliases: dict[Atom, dict[Context, None]] = defaultdict(dict)
        self._roots: dict[tuple[Atom, Role, Atom], Atom] = {}

    def centre(self, atoms: Atoms) -> Context:
        """The saturated context of an individual in the data."""
        context = self._context(atoms, is_centre=True)
        self._saturate()
        return context

    def unnamed(self, atoms: Atoms) -> Context:
        """That of an individual that only must exist."""
        context = self._context(atoms)
        self._saturate()
        return context

    def learn(self, nominal: Atom, atoms: Atoms) -> bool:
        """Take note of a nominal's classes. Returns whether a context depends on them."""
        if self._known.get(nominal) == atoms:
            return False
        self._known[nominal] = atoms
        self._todo.update(self._aliases[nominal])
        return bool(self._aliases[nominal])

    def near_nominals(self) -> set[Context]:
        """The contexts that have a nominal below them."""
        found = {context for aliases in self._aliases.values() for context in aliases}
        todo = list(found)
        while todo:
            todo += (more := todo.pop().predecessors.keys() - found)
            found |= more
        return found

    def _context(self, seed: Atoms, is_centre: bool = False) -> Context:
        if (context := self._contexts.get((seed, is_centre))) is None:
            context = self._contexts[seed, is_centre] = Context(self.index, seed, is_centre)
            if GIVEN in seed and is_centre:
                context.add(list(self.values.check(context.atoms)))
            elif LITERAL in seed:
                context.values = self.values.choose(seed)
                context.add(context.values.atoms)
            else:
                self._todo[context] = None
        return context

    def _saturate(self) -> None:
        # In generations, so that a context with many successors is looked at once for all of them.
        while self._todo:
            for x in reversed(list(self._todo)):
                del self._todo[x]
                before, seen = x.version, -1
                while x.clash is None and x.version > seen:
                    seen = x.version
                    self._apply_rules(x)
                if x.version > before:
                    self._todo.update(x.predecessors)

    def _apply_rules(self, x: Context) -> None:
        if x.is_alias:
            self._alias(x)
            return
        if x.loops:
            x.add(x.along(x.loops))
            x.add(self._disjoint(frozenset(x.loops)))
        for y in list(x.successors):
            self._down(x, y)
            self._up(x, y)
        if x.successors:
            self._merge_successors(x)

    def _alias(self, x: Context) -> None:
        """An unnamed individual that is a nominal leaves its reasoning to the nominal's own star.

                 x = o    A(o)            x = o    A in the seed of x
        Import   -------------    Export  ---------------------------
                     A(x)                            A(o)
        """
        for nominal in list(x.nominals):
            self._aliases[nominal][x] = None
            known = self._known.get(nominal, frozenset())
            x.add(known)
            x.report({(nominal, atom) for atom in (x.seed | x.nominals) - known})
        x.successors.clear()

    def _down(self, x: Context, y: Successor) -> None:
        """Rule All, from x to y."""
        if not (told := x.along(y.roles)) <= y.seed:
            y.seed |= told
        if y.context is None or len(y.seed) > len(y.context.seed):
            y.context = self._context(y.seed)
            y.context.predecessors[x] = None
        # Rules Back and Return look two steps down, so news of y is news of x to x's predecessors.
        if y.seen != (y.context, len(y.context.atoms)) and not x.is_centre:
            y.seen = y.context, len(y.context.atoms)
            x.version += 1

    def _up(self, x: Context, y: Successor) -> None:
        """Rule All from y to x, and the rules by which y cannot be.

                ⊥(y)          x calls for n of y    there are fewer            R(x,y)  S(x,y)    R, S disjoint
        Bottom  ----     Few  -------------------------------------     Apart  -------------------------------
                ⊥(x)                          ⊥(x)                                           ⊥(x)
        """
        context = y.context
        assert context
        if context.clash is not None:
            x.add([context.clash])
            return
        if (answer := context.answers.get(y.roles)) is None:
            back = inverses(y.roles)
            told = context.along(back).union(context.doubts, self._disjoint(y.roles))
            answer = context.answers[y.roles] = told, context.limits(back)
        told, limits = answer
        if not told <= x.atoms:
            x.add(told)
        if context.reports:
            x.report(context.reports)
        if context.values:
            x.add(
                [y.clash]
                if y.count > context.values.most
                else context.values.doubts
                if y.count > context.values.plain
                else ()
            )
        elif context.is_alias:
            x.add([y.clash] if y.count > 1 else ())
            self._root(x, context, limits)
        elif limits or x.nominals:
            self._merge_upwards(x, y, context, limits)

    def _root(self, x: Context, nominal: Context, limits: list[AtMostOne]) -> None:
        """An unnamed individual that a nominal singles out is shared by all stars, so it becomes a nominal too.

              R(o,x)    B(x)    o ⊑ ≤1 R.B
        Root  ----------------------------------
              x = the new nominal for (o, R, B)
        """
        for role, filler, _ in () if x.is_centre else limits:
            if filler in x.atoms and not x.nominals:
                key = min(nominal.nominals), role, filler
                if key not in self._roots:
                    self._roots[key] = self.clauses.atom()
                    self.clauses.nominals[self._roots[key]] = None
                x.add([self._roots[key]])

    def _merge_upwards(self, x: Context, y: Successor, context: Context, limits: list[AtMostOne]) -> None:
        """Where x is the one neighbour that y may have, the others are x.

              y ⊑ ≤1 R.B    R(y,x)  B(x)    R(y,z)  B(z)              x = o    z = o
        Back  ------------------------------------------     Return  --------------
                     z = x    (z may be y itself)                        z = x
        """
        equal = [z for z in context.successors if z.context and z.context.nominals & x.nominals] if x.nominals else []
        for restriction in limits:
            if restriction.filler in x.atoms:
                if context.counts_itself(restriction):
                    self._merge_into(x, y)
                    return
                equal += (z for z in context.successors if restriction.role in z.roles and z.is_a(restriction.filler))
        for z in equal:
            x.add(z.seed)
            if not inverses(z.roles) <= y.roles:
                y.told |= inverses(z.told)
                y.roles |= inverses(z.roles)
                x.version += 1

    def _merge_successors(self, x: Context) -> None:
        """Successors that must be one individual are merged.

               x ⊑ ≤1 R.B    R(x,y)  B(y)    R(x,y')  B(y')            y = o    y' = o
        Merge  --------------------------------------------     Same  ---------------
                     y = y'    (y' may be x itself)                        y = y'
        """
        for restriction, counted in x.counted().items():
            bounded = [y for y in counted if y in x.successors]
            if x.counts_itself(restriction):
                for y in bounded:
                    self._merge_into(x, y)
            elif bounded:
                self._merge(x, bounded)
        # Only disjoint roles can tell two edges to one nominal from one edge.
        if self.clauses.disjoint_roles:
            by_target: dict[Atom | str, list[Successor]] = defaultdict(list)
            for y in x.successors:
                if (target := self.target(y)) is not None:
                    by_target[target].append(y)
            for group in by_target.values():
                if len(group) > 1:
                    self._merge(x, group)

    @staticmethod
    def target(y: Successor) -> Atom | str | None:
        """The nominal or literal that a successor is."""
        if y.context and y.context.values:
            return y.context.values.literal
        return min(y.context.nominals) if y.context and y.context.nominals else None

    def _merge(self, x: Context, group: list[Successor]) -> None:
        x.add([y.clash for y in group if y.count > 1])
        first, *others = group
        if others:
            first.told = first.told.union(*(y.told for y in others))
            first.roles = first.roles.union(*(y.roles for y in others))
            first.seed = first.seed.union(*(y.seed for y in others))
            x.version += 1
        for y in others:
            del x.successors[y]

    def _merge_into(self, x: Context, y: Successor) -> None:
        del x.successors[y]
        x.version += 1
        x.add([y.clash] if y.count > 1 else [*y.seed, *map(self.clauses.loop, y.told)])

    def disjoint_pairs(self, roles: frozenset[Role]) -> list[tuple[Role, Role, Atom]]:
        """Two of these roles from each group of disjoint ones that has as many, and its clash."""
        met = defaultdict(list)
        for role in sorted(self._groups.keys() & roles):
            for number in self._groups[role]:
                met[number].append(role)
        groups = self.clauses.disjoint_roles
        return [(found[0], found[1], groups[number][1]) for number, found in sorted(met.items()) if len(found) > 1]

    def _find_disjoint(self, roles: frozenset[Role]) -> list[Atom]:
        return [clash for way in (roles, inverses(roles)) for _, _, clash in self.disjoint_pairs(way)]
