"""Exact numbers from a server that rounds them in its answers.

Virtuoso gives six digits of a double, and its STR sixteen, where seventeen are needed. So it is also asked for the
difference between the number and that string, of which a few digits are enough.
"""

import math
from decimal import Context, Decimal

import numpy as np

from graphscale.rdf.vocabulary import XSD
from graphscale.store.endpoint.client import Client
from graphscale.store.endpoint.results import Binding, Solution

_DOUBLE, _DECIMAL = "0.12345678901234568e0", "0.12345678901234567"
_LARGEST = 1.797693134862315e308  # of sixteen digits; the next is infinite
_PLACES = 18

_NEAR = f"""IF(?c > {_LARGEST}, {_LARGEST}, IF(?c < -{_LARGEST}, -{_LARGEST}, {XSD.double}(STR(?c))))"""
MAY_BE_ROUNDED = f"DATATYPE(?c) IN ({XSD.double}, {XSD.float}, {XSD.decimal}, {XSD.boolean})"
# What to select beside ?c.
DIGITS = f"""
    (IF({MAY_BE_ROUNDED}, STR(?c), "") AS ?digits)
    (IF(DATATYPE(?c) = {XSD.double} && isNumeric(?c), ?c - {_NEAR}, IF(DATATYPE(?c) = {XSD.decimal} && isNumeric(?c),
        (?c - {XSD.decimal}(STR(?c))) * {10**_PLACES}, 0)) AS ?rest)"""


def rounds(client: Client) -> bool:
    for found in client.select(f"SELECT ({_DOUBLE} AS ?a) ({_DECIMAL} AS ?b) WHERE {{}}", "a", "b"):
        return float(found["a"]["value"]) != float(_DOUBLE) or Decimal(found["b"]["value"]) != Decimal(_DECIMAL)
    return False


def exact(solution: Solution) -> Binding:
    """?c, with what `DIGITS` has selected."""
    given, digits = solution["c"], solution.get("digits", {}).get("value")
    if not digits or given["value"] in ("INF", "-INF", "NaN"):
        return given
    datatype, rest = f"<{given.get('datatype')}>", solution.get("rest", {}).get("value", "0")
    try:
        if datatype == XSD.double:
            near = max(-_LARGEST, min(float(digits), _LARGEST))
            digits = repr(math.copysign(near + float(rest), near))
        elif datatype == XSD.float:
            digits = str(np.float32(digits))
        elif datatype == XSD.decimal and Decimal(rest):
            digits = f"{Context(100).add(Decimal(digits), Decimal(rest).scaleb(-_PLACES)):f}"
    except (ValueError, ArithmeticError):  # it is no number, so it was not rounded
        return given
    return given | {"value": digits}
