"""SWRL rules for the reference: random ones, their Turtle, and their naive application in the chase.

rule    ("rule", ("atoms", atom...), ("atoms", atom...))
atom    ("is", C, x) | ("rel", R, x, y) | ("val", u, x, v) | ("eq", x, y) | ("ne", x, y)
        ("in", range, v) | ("call", built-in, v...)

Variables start with a question mark.
"""

import operator

from .syntax import BLANKS, INDIVIDUALS, names, value_of
from .values import Values

_TESTS = {"lessThan": operator.lt, "greaterThanOrEqual": operator.ge}
_FUNCTIONS = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}
_SWRL = "http://www.w3.org/2003/11/swrl"


def with_rules(maker, axioms, unique_names=True):
    """Adds rules from the names of a `_Generator`. `unique_names` states all differences if a rule asks for one."""
    rules = [_rule(maker) for _ in range(maker.random.randint(2, 5))]
    axioms = axioms + rules + [("edge", maker.individual(), maker.named_role(), maker.individual()) for _ in range(3)]
    if unique_names and any(atom[0] == "ne" for _, (_, *body), _ in rules for atom in body):
        return [*axioms, ("different", *maker.individuals)] if not names(axioms, BLANKS) else _without_ne(axioms)
    return axioms


def _without_ne(axioms):
    return [("rule", tuple(a for a in x[1] if a[0] != "ne"), x[2]) if x[0] == "rule" else x for x in axioms]


def _rule(maker):
    rng, objects, values, body = maker.random, ["?x"], [], []

    def bound():
        return maker.individual() if rng.random() < 0.1 else rng.choice(objects)

    def other():
        if rng.random() < 0.3:
            return bound()
        objects.append(f"?x{len(objects)}")
        return objects[-1]

    def value():
        if rng.random() < 0.3:
            return rng.choice([*values, maker.literal()])
        values.append(f"?v{len(values)}")
        return values[-1]

    def test():
        return ("is", maker.left(1) if rng.random() < 0.3 else maker.name(), other() if rng.random() < 0.1 else bound())

    def sum_of():
        operands = rng.choice(values), rng.choice([*values, _number(1)])
        values.append(result := f"?v{len(values)}")
        body.append(("call", rng.choice(list(_FUNCTIONS)), result, *operands))
        body.append(("call", "greaterThanOrEqual", result, _number(0)))
        return ("call", "lessThan", result, _number(8))

    body.append(("is", maker.name(), "?x") if rng.random() < 0.3 else ("rel", maker.named_role(), "?x", other()))
    for _ in range(rng.randint(0, 3)):
        calls = 2 * bool(values)
        atom = maker.pick(
            (2, "", test),
            (3, "", lambda: ("rel", maker.named_role(), *rng.sample([bound(), other()], 2))),
            (6, "data", lambda: ("val", maker.data_property(), bound(), value())),
            (0.3, "", lambda: ("eq", bound(), other())),
            (0.3, "", lambda: ("ne", *rng.sample(objects, 2)) if len(objects) > 1 else test()),
            (calls, "", lambda: ("in", maker.data_range(wide=False), rng.choice(values))),
            (
                calls,
                "",
                lambda: ("call", rng.choice(list(_TESTS)), rng.choice(values), rng.choice([*values, _number(3)])),
            ),
            (3 * calls, "", sum_of),
        )
        body.append(atom)
    head = [
        maker.pick(
            (4, "", lambda: ("is", maker.right(1) if rng.random() < 0.3 else maker.name(), bound())),
            (4, "", lambda: ("rel", maker.named_role(), bound(), bound())),
            (8 * bool(values), "", lambda: ("val", maker.data_property(), bound(), values[-1])),
            (1, "data", lambda: ("val", maker.data_property(), bound(), maker.literal())),
            (0.6, "", lambda: ("eq", bound(), bound())),
            (0.3, "", lambda: ("ne", bound(), bound())),
        )
        for _ in range(rng.choice((1, 1, 2)))
    ]
    return ("rule", ("atoms", *body), ("atoms", *head))


def _number(number):
    return ("lit", str(number), "integer")


def as_turtle(body, head, term):
    variables = set()

    def argument(given):
        if given[0] != "?":
            return term(given)
        variables.add(f"<urn:swrl:var#{given[1:]}>")
        return f"<urn:swrl:var#{given[1:]}>"

    def atom(kind, *parts):
        if kind == "call":
            arguments = " ".join(map(argument, parts[1:]))
            pairs = [("builtin", f"<{_SWRL}b#{parts[0]}>"), ("arguments", f"( {arguments} )")]
        else:
            predicate = {"is": "classPredicate", "in": "dataRange", "rel": "propertyPredicate"}
            pairs = [] if kind in ("eq", "ne") else [(predicate.get(kind, predicate["rel"]), term(parts[0]))]
            pairs += [(f"argument{n}", argument(each)) for n, each in enumerate(parts[len(pairs) :], 1)]
        name = {"is": "Class", "in": "DataRange", "rel": "IndividualProperty", "val": "DatavaluedProperty"}
        name |= {"eq": "SameIndividual", "ne": "DifferentIndividuals", "call": "Builtin"}
        return f"[ a <{_SWRL}#{name[kind]}Atom> ; {' ; '.join(f'<{_SWRL}#{p}> {o}' for p, o in pairs)} ]"

    body, head = (" ".join(atom(*each) for each in atoms[1:]) for atoms in (body, head))
    declarations = "".join(f"{variable} a <{_SWRL}#Variable> . " for variable in sorted(variables))
    return f"{declarations}[] a <{_SWRL}#Imp> ; <{_SWRL}#body> ( {body} ) ; <{_SWRL}#head> ( {head} )"


def apply(structure, body, head):
    """Try every assignment of the variables, atom by atom."""
    people = {x for a, x in structure.element.items() if a in INDIVIDUALS + BLANKS}
    constants = dict(structure.element)

    def read(argument, binding):
        return value_of(*argument[1:]) if argument[0] == "lit" else binding.get(argument)

    def tuples(atom, binding):
        match atom:
            case ("is", c, _):
                return [(x,) for x in people if structure.holds(x, c)]
            case ("rel", r, _, _):
                return [(x, y) for x in people for y in structure.links[x, r] & people]
            case ("val", u, _, _):
                return [(x, v) for x in people for v in structure.data[x, u] if v not in structure.unknowns]
            case ("eq", _, _):
                return [(x, x) for x in people]
            case ("ne", _, _):
                return [(x, y) for x in people for y in people if x != y]  # all names are stated to differ
            case ("in", values, v):
                return [(v,) for v in [read(v, binding)] if Values.of(values).has(v)]
            case ("call", name, *arguments):
                a, b = (read(each, binding) for each in arguments[-2:])
                if name in _TESTS:
                    return [(a, b)] if type(a) is type(b) and _TESTS[name](a, b) else []
                return [(_FUNCTIONS[name](a, b), a, b)] if isinstance(a, int) and isinstance(b, int) else []

    def arguments_of(atom):
        return atom[1:] if atom[0] in ("eq", "ne") else atom[2:]

    def extended(binding, arguments, found):
        binding = dict(binding)
        for argument, each in zip(arguments, found, strict=True):
            if (read(argument, binding) if argument[0] == "lit" else binding.setdefault(argument, each)) != each:
                return []
        return [binding]

    bindings = [constants]
    for atom in body[1:]:
        bindings = [new for b in bindings for row in tuples(atom, b) for new in extended(b, arguments_of(atom), row)]
    for binding in bindings:
        for atom in head[1:]:
            ends = [read(each, binding) for each in arguments_of(atom)]
            match atom[0]:
                case "is":
                    structure.label_all(ends, atom[1])
                case "rel":
                    structure.link(ends[0], atom[1], ends[1])
                case "val":
                    structure.give(ends[0], atom[1], ends[1])
                case "eq":
                    structure.equal.append(tuple(ends))
                case "ne":
                    structure.unequal.add(tuple(ends))
