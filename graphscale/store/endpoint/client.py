"""The SPARQL 1.1 protocol, with retries."""

import logging
import shutil
import ssl
import tempfile
import time
from collections.abc import Collection, Iterator
from http.client import HTTPException
from typing import IO, Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPRedirectHandler, Request, build_opener

from graphscale.errors import GraphscaleError
from graphscale.store.endpoint.address import Address, shown
from graphscale.store.endpoint.results import READERS, Solution

log = logging.getLogger(__name__)

_PAUSES = (0.5, 2, 8)  # seconds before each further attempt
_LONGEST_PAUSE = 60
_TIMEOUT = 3600  # a server may sort or move a large graph before it says a word
_PASSING = (408, 429, 500, 502, 503, 504)
_FORM = "application/x-www-form-urlencoded; charset=UTF-8"
_ACCEPT = "application/sparql-results+json, application/sparql-results+xml;q=0.9"
_CREDENTIALS = "give user=NAME in the URL and set GRAPHSCALE_SPARQL_PASSWORD, or set GRAPHSCALE_SPARQL_TOKEN"


class Refusal(GraphscaleError):
    """A request has failed for good."""

    status: int | None = None  # of the reply, if there was one


class _NoRedirects(HTTPRedirectHandler):
    """urllib would drop the request's body, and take the password along to any host."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Client:
    def __init__(self, address: Address) -> None:
        self.address, self._opener = address, build_opener(_NoRedirects)

    def fault(self, reason: str, url: str | None = None) -> Refusal:
        return Refusal(f"{shown(url or self.address.query)}: {self._harmless(reason)}")

    def select(self, query: str, *bound: str) -> Iterator[Solution]:
        """Solutions in which at least these variables have a value."""
        with tempfile.TemporaryFile() as body:
            kind = self._send("query", query, body)
            if kind not in READERS:
                raise self.fault(f"answers with {kind} and not with SPARQL results; is this the query URL?")
            try:
                for solution in READERS[kind](body):
                    for name in bound:
                        if solution[name]["value"] is None or not solution[name]["type"]:
                            raise KeyError(name)
                    yield solution
            except (SyntaxError, ValueError) as error:
                raise self.fault(f"its answer cannot be read: {error}") from None
            except (LookupError, TypeError):
                raise self.fault("its answer cannot be read: a solution lacks a value") from None

    def count(self, query: str) -> int:
        """The number of a query's solutions. A cap on rows does not touch it."""
        match list(self.select(f"SELECT (COUNT(*) AS ?n) WHERE {{ {query} }}", "n")):
            case [{"n": {"value": str(digits)}}] if digits.isdecimal():
                return int(digits)
        raise self.fault("it does not answer a COUNT with a number")

    def holds(self, pattern: str) -> bool:
        return self.count(f"SELECT * WHERE {{ {pattern} }} LIMIT 1") > 0

    def update(self, request: str, final: Collection[int | None] = ()) -> None:
        """It must be safe to repeat. It is not sent again after a `final` status, where None is a lost reply."""
        with tempfile.TemporaryFile() as body:
            self._send("update", request, body, final)

    def _send(self, operation: str, text: str, body: IO[bytes], final: Collection[int | None] = ()) -> str:
        """Leaves the reply in `body`, and returns its media type."""
        url = self.address.query if operation == "query" else self.address.update
        headers = {"Accept": _ACCEPT if operation == "query" else "*/*", "User-Agent": "graphscale"}
        headers["Content-Type"] = _FORM  # Blazegraph would take it for Latin-1
        if self.address.authorization:
            headers["Authorization"] = self.address.authorization
        request = Request(url, urlencode({operation: text}).encode(), headers)
        pauses = iter(_PAUSES)
        while True:
            pause, status = next(pauses, None), None
            try:
                return self._attempt(request, body)
            except HTTPError as error:
                with error:
                    reason, status = self._refusal(operation, error), error.code
                if error.code not in _PASSING:
                    pause = None
                elif pause is not None and (wish := error.headers.get("Retry-After", "")).isdecimal():
                    pause = min(int(wish), _LONGEST_PAUSE)
            except (OSError, HTTPException, UnicodeError) as error:
                cause = getattr(error, "reason", error)
                reason = f"the {operation} got no whole reply: {cause}"
                pause = None if isinstance(cause, ssl.SSLCertVerificationError) else pause
            refusal = self.fault(reason, url)
            if pause is None or status in final:
                refusal.status = status
                raise refusal
            log.info("%s; trying again", refusal)
            time.sleep(pause)

    def _attempt(self, request: Request, body: IO[bytes]) -> str:
        body.seek(0)
        body.truncate()
        with self._opener.open(request, timeout=_TIMEOUT) as reply:
            shutil.copyfileobj(reply, body)
            if reply.length:
                raise OSError("it was cut short")
            if reply.headers.get("X-SQL-State") == "S1TAT":  # Virtuoso gives what it has found so far, with 200
                raise OSError("the server's time limit cut it short")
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
