"""Whole queries and their groups, translated as in section 18.2 of the standard."""

from collections.abc import Mapping
from typing import NamedTuple

from graphscale.query.sparql import algebra
from graphscale.query.sparql.algebra import (
    Aggregate,
    Expression,
    Extend,
    Join,
    Pattern,
    Query,
    Triple,
    filtered,
    hidden,
    in_scope,
    is_variable,
    join,
)
from graphscale.query.sparql.syntax.expressions import CALLS, ExpressionParser
from graphscale.query.sparql.syntax.tokens import Token, Tokens
from graphscale.query.sparql.syntax.triples import Statement, TriplesParser, patterns

_MOST_ROWS = 1 << 60


class _Selected(NamedTuple):
    token: Token
    variable: str
    expression: Expression | None
    used: list[Token]


def parse(text: str, prefixes: Mapping[str, str]) -> Query:
    """`prefixes` are those that the query need not declare."""
    return _Parser(Tokens(text, prefixes)).query()


def _sliced(pattern: Pattern, page: dict[str, int]) -> Pattern:
    return algebra.Slice(pattern, page.get("OFFSET", 0), page.get("LIMIT")) if page else pattern


class _Parser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens, self._triples = tokens, TriplesParser(tokens)
        self._graphs: dict[bool, list[str]] = {False: [], True: []}  # by whether they are named
        self._written = list(dict.fromkeys(f"?{t.text[1:]}" for t in tokens.tokens if t.kind == "variable"))

    def query(self) -> Query:
        tokens = self._tokens
        self._prologue()
        form = tokens.take("SELECT", "ASK", "CONSTRUCT", "DESCRIBE") or tokens.miss(
            "SELECT, ASK, CONSTRUCT or DESCRIBE"
        )
        terms: list[str] = []
        template: list[Statement] = []
        if form.kind == "SELECT":
            pattern, terms = self._select(outermost=True)
        else:
            is_short = form.kind == "CONSTRUCT" and not tokens.sees("{")
            if form.kind == "CONSTRUCT" and not is_short:
                template = self._template()
            if form.kind == "DESCRIBE" and not tokens.take("*"):
                while not terms or tokens.sees("variable", "iri", "name"):
                    terms.append(self._variable_or_iri())
            self._dataset()
            if is_short:
                tokens.expect("WHERE", "a template or WHERE")
                pattern = join(patterns(template := self._template()))
            else:
                pattern = self._where() if form.kind != "DESCRIBE" or tokens.sees("WHERE", "{") else Join()
            pattern = _sliced(*self._modifiers(pattern, [], []))
            if form.kind == "DESCRIBE":
                terms = terms or self._visible(pattern)
        if not tokens.sees(""):
            tokens.miss("the end of the query")
        triples = tuple(Triple(s, str(p), o) for s, p, o in template)
        default, named = (tuple(dict.fromkeys(names)) for names in self._graphs.values())
        return Query(form.kind, pattern, tuple(terms), triples, default, named, tokens.prefixes)

    def _prologue(self) -> None:
        tokens = self._tokens
        while word := tokens.take("BASE", "PREFIX"):
            prefix = ""
            if word.kind == "PREFIX":
                prefix, colon, local = tokens.ahead.text.partition(":")
                if local or not (colon and tokens.take("name")):
                    tokens.miss("a prefix with its colon")
            iri = tokens.iri()[1:-1] if tokens.sees("iri") else tokens.miss("an IRI in angle brackets")
            if word.kind == "BASE":
                tokens.base = iri
            else:
                tokens.prefixes[prefix] = iri

    def _dataset(self) -> None:
        while self._tokens.take("FROM"):
            self._graphs[bool(self._tokens.take("NAMED"))].append(self._tokens.iri())

    def _template(self) -> list[Statement]:
        self._tokens.expect("{")
        found = self._triples.block(None)
        self._tokens.expect("}", "a triple or '}'")
        return found

    def _where(self) -> Pattern:
        self._tokens.take("WHERE")
        return self._group()

    def _variable_or_iri(self) -> str:
        if not self._tokens.sees("variable", "iri", "name"):
            self._tokens.miss("a variable or an IRI")
        return self._tokens.variable() if self._tokens.sees("variable") else self._tokens.iri()

    def _visible(self, pattern: Pattern) -> list[str]:
        """The variables that `*` stands for, in the order in which they are written."""
        return list(filter(in_scope(pattern).__contains__, self._written))

    def _expressions(self, aggregates: list[Aggregate] | None = None) -> ExpressionParser:
        return ExpressionParser(self._tokens, self._group, aggregates)

    def _select(self, outermost: bool = False) -> tuple[Pattern, list[str]]:
        tokens = self._tokens
        distinct = tokens.take("DISTINCT", "REDUCED")
        star = tokens.take("*")
        selected: list[_Selected] = []
        aggregates: list[Aggregate] = []
        while not star and (not selected or tokens.sees("variable", "(")):
            if tokens.take("("):
                parser = self._expressions(aggregates)
                expression = parser.expression()
                tokens.expect("AS")
                selected.append(_Selected(tokens.ahead, tokens.variable(), expression, parser.used))
                tokens.expect(")")
            else:
                token = tokens.expect("variable", "a variable, (expression AS ?variable) or *")
                selected.append(_Selected(token, f"?{token.text[1:]}", None, [token]))
        if outermost:
            self._dataset()
        pattern, page = self._modifiers(self._where(), selected, aggregates, star)
        variables = self._visible(pattern) if star else list(dict.fromkeys(each.variable for each in selected))
        pattern = algebra.Project(pattern, tuple(variables))
        return _sliced(algebra.Distinct(pattern) if distinct else pattern, page), variables

    def _modifiers(
        self, pattern: Pattern, selected: list[_Selected], aggregates: list[Aggregate], star: Token | None = None
    ) -> tuple[Pattern, dict[str, int]]:
        """All that follows WHERE, in the order in which it applies. LIMIT and OFFSET come apart, as they apply last."""
        tokens, parser = self._tokens, self._expressions(aggregates)
        pattern, keys = self._group_by(pattern)
        having: list[Expression] = []
        if tokens.take("HAVING"):
            while not having or tokens.sees("(", *CALLS):
                having.append(parser.constraint())
        order = self._order_by(parser)
        page = self._limits()
        if grouped := bool(keys or aggregates):
            if star:
                tokens.fail("* cannot be selected from groups", star)
            loose = {f"?{token.text[1:]}" for token in parser.used} - {*keys, *(each.variable for each in selected)}
            samples = (Aggregate(variable, "SAMPLE", variable) for variable in sorted(loose))
            pattern = algebra.Group(pattern, tuple(keys), (*aggregates, *samples))
        pattern = filtered(pattern, having)
        if tokens.take("VALUES"):
            pattern = join([pattern, self._values()])
        for number, (token, variable, expression, used) in enumerate(selected):
            earlier = {each.variable for each in selected[:number]}
            for each in used if grouped else ():
                if f"?{each.text[1:]}" not in {*keys, *earlier}:
                    tokens.fail(f"{each.text} is neither in GROUP BY nor inside an aggregate", each)
            if expression is not None:
                if variable in earlier:
                    tokens.fail(f"{token.text} is selected already", token)
                pattern = self._extend(pattern, token, expression)
        return algebra.OrderBy(pattern, tuple(order)) if order else pattern, page

    def _extend(self, pattern: Pattern, token: Token, expression: Expression) -> Pattern:
        if (variable := f"?{token.text[1:]}") in in_scope(pattern):
            self._tokens.fail(f"{token.text} is in use already, and AS needs a new variable", token)
        return Extend(pattern, variable, expression)

    def _group_by(self, pattern: Pattern) -> tuple[Pattern, list[str]]:
        tokens, parser = self._tokens, self._expressions()
        keys: list[str] = []
        if tokens.take("GROUP"):
            tokens.expect("BY")
            while not keys or tokens.sees("variable", "(", *CALLS):
                if tokens.take("("):
                    key = parser.expression()
                    if tokens.take("AS"):
                        token, variable = tokens.ahead, tokens.variable()
                        pattern, key = pattern if key == variable else self._extend(pattern, token, key), variable
                    tokens.expect(")")
                else:
                    key = tokens.variable() if tokens.sees("variable") else parser.constraint()
                keys.append(str(key) if is_variable(key) else hidden())
                if not is_variable(key):
                    pattern = Extend(pattern, keys[-1], key)
        return pattern, list(dict.fromkeys(keys))

    def _order_by(self, parser: ExpressionParser) -> list[tuple[Expression, bool]]:
        tokens = self._tokens
        order: list[tuple[Expression, bool]] = []
        if tokens.take("ORDER"):
            tokens.expect("BY")
            while not order or tokens.sees("variable", "ASC", "DESC", "(", *CALLS):
                if (direction := tokens.take("ASC", "DESC")) and not tokens.sees("("):
                    tokens.miss("'('")
                key = parser.primary() if tokens.sees("variable") else parser.constraint()
                order.append((key, bool(direction and direction.kind == "DESC")))
        return order

    def _limits(self) -> dict[str, int]:
        page: dict[str, int] = {}
        while word := self._tokens.take(*({"LIMIT", "OFFSET"} - page.keys())):
            if not self._tokens.ahead.text.isdigit():
                self._tokens.miss("a whole number")
            digits = self._tokens.expect("integer", "a whole number").text.lstrip("0")
            page[word.kind] = min(int(digits[:30] or 0), _MOST_ROWS)
        return page

    def _values(self) -> algebra.Values:
        tokens = self._tokens
        variables = [] if (bracket := tokens.take("(")) else [tokens.variable()]
        while bracket and not tokens.take(")"):
            token = tokens.ahead
            if (variable := tokens.variable()) in variables:
                tokens.fail(f"{token.text} is listed twice", token)
            variables.append(variable)
        tokens.expect("{")
        rows = []
        while not tokens.take("}"):
            start = tokens.expect("(", "'(' or '}'") if bracket else None
            row: list[str | None] = []
            while not (tokens.take(")") if bracket else row):
                row.append(None if tokens.take("UNDEF") else tokens.constant("an IRI, a literal or UNDEF"))
            if len(row) != len(variables):
                tokens.fail(f"this row has a length of {len(row)}, and VALUES lists {len(variables)}", start)
            rows.append(tuple(row))
        return algebra.Values(tuple(variables), tuple(rows))

    def _group(self) -> Pattern:
        return filtered(*self._group_and_filters())

    def _group_and_filters(self) -> tuple[Pattern, list[Expression]]:
        tokens = self._tokens
        tokens.expect("{")
        if tokens.take("SELECT"):
            pattern = self._select()[0]
            tokens.expect("}")
            return pattern, []
        pattern, filters, block = Join(), list[Expression](), object()
        while True:
            pattern = join([pattern, *patterns(self._triples.block(block))])
            if tokens.take("}"):
                return pattern, filters
            if tokens.take("FILTER"):
                filters.append(self._expressions().constraint())
            else:
                pattern, block = self._element(pattern), object()
            tokens.take(".")

    def _element(self, before: Pattern) -> Pattern:
        tokens = self._tokens
        if tokens.take("OPTIONAL"):
            right, conditions = self._group_and_filters()
            return algebra.LeftJoin(before, right, tuple(conditions))
        if tokens.take("MINUS"):
            return algebra.Minus(before, self._group())
        if tokens.take("VALUES"):
            return join([before, self._values()])
        if tokens.take("GRAPH"):
            name = self._variable_or_iri()
            return join([before, algebra.Graph(self._group(), name)])
        if tokens.take("BIND"):
            tokens.expect("(")
            expression = self._expressions().expression()
            tokens.expect("AS")
            extended = self._extend(before, tokens.expect("variable", "a variable"), expression)
            tokens.expect(")")
            return extended
        if tokens.sees("SERVICE"):
            tokens.fail("SERVICE is not supported: nothing is fetched")
        if not tokens.sees("{"):
            tokens.miss("a triple, a keyword such as FILTER, or '}'")
        choices = [self._group()]
        while tokens.take("UNION"):
            choices.append(self._group())
        return join([before, algebra.Union(tuple(choices)) if choices[1:] else choices[0]])
