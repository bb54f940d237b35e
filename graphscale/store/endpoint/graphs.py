"""Which of a server's graphs hold the user's data."""

from graphscale.store.endpoint.address import DEFAULT, OURS
from graphscale.store.endpoint.client import Client
from graphscale.store.endpoint.reading import TRIPLE
from graphscale.store.endpoint.results import term

# `<target> writtenBy "graphscale"` tells a draft's target, and tells a target that the user has named from their data.
WRITTEN_BY = f"<{OURS}writtenBy>"

_VIRTUOSO = "<http://www.openlinksw.com/schemas/virtrdf#>"
_VIRTUOSOS_OWN = (
    *(_VIRTUOSO, "<http://www.w3.org/ns/ldp#>", "<http://www.w3.org/2002/07/owl#>"),
    *("<urn:activitystreams-owl:map>", "<urn:core:services:sparql>"),
)
# These two are named after the host.
_VIRTUOSOS_LOCAL = """{ GRAPH ?graph { ?graph a <http://www.w3.org/ns/sparql-service-description#Service> } } UNION
    { GRAPH ?graph { ?any a <http://www.w3.org/ns/ldp#Container> }
      FILTER(REGEX(STR(?graph), "^[^/]*//[^/]*/DAV/?$")) }"""


def marked(client: Client, condition: str) -> list[str]:
    """The drafts and finished graphs that meet a condition on ?graph and ?target, the name that it is to have."""
    return _graphs(client, f"GRAPH ?graph {{ ?target {WRITTEN_BY} ?name }} FILTER({condition})")


def users_data(client: Client) -> tuple[str, list[str]]:
    """A pattern over `TRIPLE`, and warnings. It needs a draft to be on the server."""
    address = client.address
    is_virtuoso = client.holds(f"GRAPH {_VIRTUOSO} {{ ?s ?p ?o }}")
    default = TRIPLE
    # Where the draft shows in the default graph, that is the union of all graphs, with the inferred one.
    if client.holds(f"{address.inferred} {WRITTEN_BY} ?name"):
        # Virtuoso has no triples outside its named graphs, but finds some when it is asked for them.
        default = "" if is_virtuoso else f"{TRIPLE} FILTER NOT EXISTS {{ GRAPH ?any {{ {TRIPLE} }} }}"
    if address.graphs:
        parts = {name: default if name == DEFAULT else f"GRAPH {name} {{ {TRIPLE} }}" for name in address.graphs}
        empty = [name for name, part in parts.items() if not (part and client.holds(part))]
        return _union(*parts.values()), [f"the graph {name} holds no triples" for name in empty]
    others = {address.inferred, *marked(client, "?graph = ?target")}
    if is_virtuoso:
        others.update(_VIRTUOSOS_OWN, _graphs(client, _VIRTUOSOS_LOCAL))
    named = f"""GRAPH ?g {{ {TRIPLE} }}
        FILTER(?g NOT IN ({", ".join(sorted(others))}) && (isBlank(?g) || !STRSTARTS(STR(?g), "{OURS}")))"""
    return _union(default, named), []


def _union(*patterns: str) -> str:
    return " UNION ".join(f"{{ {each} }}" for each in patterns if each) or f"GRAPH <{OURS}nothing> {{ {TRIPLE} }}"


def _graphs(client: Client, pattern: str) -> list[str]:
    """Whatever the cap on rows."""
    found: list[str] = []
    while True:
        rest = "".join(f" && ?graph != {name}" for name in found)
        query = f"SELECT DISTINCT ?graph WHERE {{ {pattern} FILTER(isIRI(?graph){rest}) }}"
        names = {term(solution["graph"]) for solution in client.select(query, "graph")}
        if not (more := [name for name in names if name.startswith("<") and name not in found]):
            return found
        found += more
