"""The SPARQL 1.1 protocol, with retries."""

import logging
import shutil
import ssl
import tempfile
import time
from collections.abc import Callable, Iterator
from http.client import HTTPException
from typing import IO, Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPRedirectHandler, Request, build_opener

import pyoxigraph as ox

from graphscale.errors import GraphscaleError
from graphscale.store.endpoint.address import Address, shown

log = logging.getLogger(__name__)

_PAUSES = (0.5, 2, 8)  # seconds before each further attempt
_LONGEST_PAUSE = 60
_TIMEOUT = 3600  # a server may sort or move a large graph before it says a word
_PASSING = (408, 429, 500, 502, 503, 504)
# In both, a reply that was cut short is a syntax error.
_FORMATS = {
    "application/sparql-results+json": ox.QueryResultsFormat.JSON,
    "application/json": ox.QueryResultsFormat.JSON,
    "application/sparql-results+xml": ox.QueryResultsFormat.XML,
}
_ACCEPT = "application/sparql-results+json, application/sparql-results+xml;q=0.9"
_CREDENTIALS = "give user=NAME in the URL and set GRAPHSCALE_SPARQL_PASSWORD, or set GRAPHSCALE_SPARQL_TOKEN"


class _NoRedirects(HTTPRedirectHandler):
    """urllib would drop the request's body, and take the password along to any host."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Client:
    def __init__(self, address: Address) -> None:
        self.address, self._opener = address, build_opener(_NoRedirects)

    def fault(self, reason: str, url: str | None = None) -> GraphscaleError:
        return GraphscaleError(f"{shown(url or self.address.query)}: {self._harmless(reason)}")

    def select(self, query: str) -> Iterator[tuple[str, ...]]:
        """Rows of N-Triples terms. Every variable must be bound."""
        with tempfile.TemporaryFile() as body:
            kind = self._send("query", query, body)
            if kind not in _FORMATS:
                raise self.fault(f"answers with {kind} and not with SPARQL results; is this the query URL?")
            try:
                solutions = ox.parse_query_results(body, _FORMATS[kind])
                if not isinstance(solutions, ox.QuerySolutions):
                    raise SyntaxError("it holds no solutions")
                variables = sorted(solutions.variables, key=str)
                for solution in solutions:
                    row = tuple(str(solution[variable]) for variable in variables)
                    if "None" in row:
                        raise SyntaxError("a solution lacks a value")
                    yield row
            except SyntaxError as error:
                raise self.fault(f"its answer cannot be read: {error}") from None

    def count(self, query: str) -> int:
        """The number of a query's solutions. A cap on rows does not touch it."""
        match list(self.select(f"SELECT (COUNT(*) AS ?n) WHERE {{ {query} }}")):
            case [(number,)] if (digits := number.partition("^")[0].strip('"')).isdecimal():
                return int(digits)
        raise self.fault("it does not answer a COUNT with a number")

    def holds(self, pattern: str) -> bool:
        return self.count(f"SELECT * WHERE {{ {pattern} }} LIMIT 1") > 0

    def update(self, request: str, is_done: Callable[[], bool] = bool) -> None:
        """A request whose reply is lost is sent again, unless `is_done` finds that it has had its effect."""
        with tempfile.TemporaryFile() as body:
            self._send("update", request, body, is_done)

    def _send(self, operation: str, text: str, body: IO[bytes], is_done: Callable[[], bool] = bool) -> str:
        """Leaves the reply in `body`, and returns its media type."""
        url = self.address.query if operation == "query" else self.address.update
        headers = {"Accept": _ACCEPT if operation == "query" else "*/*", "User-Agent": "graphscale"}
        if self.address.authorization:
            headers["Authorization"] = self.address.authorization
        request = Request(url, urlencode({operation: text}).encode(), headers)
        pauses = iter(_PAUSES)
        while True:
            pause = next(pauses, None)
            try:
                return self._attempt(request, body)
            except HTTPError as error:
                with error:
                    reason = self._refusal(operation, error)
                if error.code not in _PASSING:
                    pause = None
                elif pause is not None and (wish := error.headers.get("Retry-After", "")).isdecimal():
                    pause = min(int(wish), _LONGEST_PAUSE)
            except (OSError, HTTPException, UnicodeError) as error:
                cause = getattr(error, "reason", error)
                reason = f"the {operation} got no whole reply: {cause}"
                pause = None if isinstance(cause, ssl.SSLCertVerificationError) else pause
            if pause is None:
                raise self.fault(reason, url)
            log.info("%s; trying again", self.fault(reason, url))
            time.sleep(pause)
            if is_done():
                return ""

    def _attempt(self, request: Request, body: IO[bytes]) -> str:
        body.seek(0)
        body.truncate()
        with self._opener.open(request, timeout=_TIMEOUT) as reply:
            shutil.copyfileobj(reply, body)
            if reply.length:
                raise OSError("it was cut short")
            body.seek(0)
            return str(reply.headers.get_content_type())

    def _refusal(self, operation: str, error: HTTPError) -> str:
        try:
            said = " ".join(self._harmless(error.read(1 << 16).decode(errors="replace")).split())[:200]
        except (OSError, HTTPException):
            said = ""
        reason = f"the {operation} is refused with {error.code} {error.reason}"
        if error.code in (401, 403):
            return f"{reason}; {'check the credentials' if self.address.authorization else _CREDENTIALS}"
        if 300 <= error.code < 400:
            return f"{reason}; redirects are not followed, so give {shown(error.headers.get('Location', 'its URL'))}"
        is_guess = operation == "update" and self.address.update == self.address.query
        return reason + f" ({said})" * bool(said) + "; if updates have a URL of their own, add ?update=URL" * is_guess

    def _harmless(self, text: str) -> str:
        for secret in self.address.secrets:
            text = text.replace(secret, "***")
        return text
