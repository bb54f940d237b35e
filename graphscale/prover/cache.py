"""Keeps a prover's conclusions in Redis, for other runs and other machines.

A key is a hash of the clauses, the prover's name, what is known of the nominals, and the signature. A value is JSON,
after a checksum that ties it to its key.
"""

import hashlib
import json
import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from graphscale.abstraction.stars import Conclusions, Signature, Unique
from graphscale.errors import GraphscaleError, UsageError
from graphscale.prover.base import Prover
from graphscale.rules.clauses import Atom, Atoms, Clauses

log = logging.getLogger(__name__)

_PREFIX = "graphscale:stars:1:"
_SECONDS = 5


class Cache:
    """A server that fails is not asked again."""

    def __init__(self, url: str) -> None:
        try:
            import redis
            from redis.backoff import NoBackoff
            from redis.retry import Retry
        except ImportError:
            raise GraphscaleError("the cache needs redis: pip install 'graphscale[cache]'") from None
        try:
            self._client = redis.Redis.from_url(
                url, socket_timeout=_SECONDS, socket_connect_timeout=_SECONDS, retry=Retry(NoBackoff(), 0)
            )
        except ValueError:  # its message could quote a password
            raise UsageError("the cache must be a URL such as redis://host:6379/0") from None
        self.warnings: dict[str, None] = {}
        self._reachable = True

    def close(self) -> None:
        self._client.close()

    def get(self, keys: list[str]) -> dict[str, Conclusions]:
        found = {}
        for key, value in zip(keys, self._call(self._client.mget, keys) or (), strict=False):
            if value is not None:
                try:
                    found[key] = _decode(key, value)
                except (ValueError, TypeError):
                    self.warnings["the cache has damaged entries, so their stars were proved again"] = None
        return found

    def put(self, entries: dict[str, Conclusions]) -> None:
        self._call(self._client.mset, {key: _encode(key, conclusions) for key, conclusions in entries.items()})

    def _call(self, command: Callable[[Any], Any], argument: object) -> Any:
        try:
            return command(argument) if argument and self._reachable else None
        except Exception as error:  # a server that is not Redis makes the client raise errors of all kinds
            self._reachable = False
            self.warnings[f"the cache cannot be used, so the run went on without it: {str(error)[:200]}"] = None


class CachedProver:
    def __init__(self, prover: Prover, clauses: Clauses, fingerprint: str, cache: Cache) -> None:
        self._prover, self._clauses, self._cache = prover, clauses, cache
        self.name, self.literals, self.shortcuts = prover.name, prover.literals, prover.shortcuts
        self._scope = fingerprint, sorted(clauses.clashes), sorted(clauses.doubts), prover.name
        # Their numbers depend on the data, and nothing follows from them.
        self._inert = frozenset(atom for atom in clauses.classes.values() if atom >= clauses.first_inert)
        self._nominals = len(clauses.nominals)
        self._known: dict[Atom, Atoms] = {}

    def learn(self, nominal: Atom, classes: Atoms) -> bool:
        classes -= self._inert
        changed, self._known[nominal] = self._known.get(nominal) != classes, classes
        self._prover.learn(nominal, classes)
        return changed  # the prover cannot tell whether that matters to stars that it never saw

    def prove(self, signatures: Sequence[Signature]) -> list[Conclusions]:
        scope = _digest(repr((self._scope, sorted((o, sorted(atoms)) for o, atoms in self._known.items()))))
        active = [Signature(classes - self._inert, roles) for classes, roles in signatures]
        keys = [_PREFIX + _digest(repr((scope, sorted(classes), sorted(roles)))) for classes, roles in active]
        found = self._cache.get(list(dict.fromkeys(keys))) if self._is_shareable() else {}
        missing = {key: signature for key, signature in zip(keys, active, strict=True) if key not in found}
        log.debug("%d stars from the cache, %d to prove", len(found), len(missing))
        if missing:
            proved = dict(zip(missing, self._prover.prove(list(missing.values())), strict=True))
            if self._is_shareable():
                self._cache.put(proved)
            found |= proved
        return [
            found[key]._replace(classes=found[key].classes | signature.classes)
            for key, signature in zip(keys, signatures, strict=True)
        ]

    def _is_shareable(self) -> bool:
        """Nominals that the prover makes up are numbered as they arise, which differs between runs."""
        return len(self._clauses.nominals) == self._nominals


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _encode(key: str, conclusions: Conclusions) -> str:
    payload = json.dumps(conclusions, default=list, separators=(",", ":"))
    return f"{_digest(key + payload)} {payload}"


def _decode(key: str, value: bytes | str) -> Conclusions:
    checksum, _, payload = (value if isinstance(value, str) else value.decode()).partition(" ")
    if checksum != _digest(key + payload):
        raise ValueError(key)
    classes, leaves, unique, links, nominals = json.loads(payload)
    return Conclusions(
        frozenset(classes),
        frozenset((role, frozenset(atoms)) for role, atoms in leaves),
        frozenset(Unique(role, filler, clash, frozenset(a), frozenset(r)) for role, filler, clash, a, r in unique),
        _pairs(links),
        _pairs(nominals),
    )


def _pairs(lists: Iterable[list[Any]]) -> frozenset[tuple[Any, Any]]:
    return frozenset((first, second) for first, second in lists)
