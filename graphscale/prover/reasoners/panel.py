"""Asks several reasoners, because each of them is wrong on some input. A fact counts when two of them derive it."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import NamedTuple

from graphscale.ontology.owlxml import Document
from graphscale.prover.reasoners.base import Fact, Reasoner, ReasonerError
from graphscale.prover.reasoners.hermit import HermiT
from graphscale.prover.reasoners.owllink import Konclude, Server
from graphscale.prover.reasoners.pellet import Pellet

# The quickest first.
REASONERS: dict[str, Callable[[], Reasoner]] = {"konclude": Konclude, "hermit": HermiT, "pellet": Pellet}

_PATIENCE = 0.15  # the share of the time after which a further reasoner joins those at work

Answer = frozenset[Fact] | None  # None for inconsistent


def reasoner_named(name: str) -> Reasoner:
    """Raises `ReasonerError`, with what to install, if it is missing."""
    return Server(name.removeprefix("owllink:")) if name.startswith("owllink:") else REASONERS[name]()


def installed() -> list[str]:
    found = []
    for name in REASONERS:
        with suppress(ReasonerError), reasoner_named(name):
            found.append(name)
    return found


class Verdict(NamedTuple):
    facts: Answer
    exact: bool  # nothing else follows
    reasoners: list[str]  # on whose answers it rests
    trouble: str = ""  # why it is not exact
    failed: bool = False  # none answered


def consult(
    names: list[str], document: Document, realise: bool, seconds: float, news: Callable[[set[Fact]], set[Fact]]
) -> Verdict:
    """Answers are compared by what `news` keeps of them. The facts of a reasoner that is alone are believed."""
    quorum, deadline = min(2, len(names)), time.monotonic() + seconds
    answers: dict[Reasoner, Answer] = {}
    failures: list[str] = []
    results = SimpleQueue[tuple[Reasoner, Answer | Exception]]()

    def ask(reasoner: Reasoner) -> None:
        try:
            facts = reasoner.ask(document, realise, max(deadline - time.monotonic(), 0))
            results.put((reasoner, None if facts is None else frozenset(news(facts))))
        except ValueError as error:
            results.put((reasoner, ReasonerError(f"{reasoner.name} failed: {error}")))
        except Exception as error:
            results.put((reasoner, error))

    with ExitStack() as stack:
        waiting, running = [stack.enter_context(reasoner_named(name)) for name in names], 0
        wanted = quorum
        while waiting or running:
            while waiting and running < wanted:
                threading.Thread(target=ask, args=(waiting.pop(0),), daemon=True).start()
                running += 1
            try:
                reasoner, result = results.get(timeout=seconds * _PATIENCE if waiting else None)
            except Empty:
                wanted += 1
                continue
            running -= 1
            if isinstance(result, ReasonerError):
                failures.append(str(result))
            elif isinstance(result, Exception):
                raise result
            else:
                answers[reasoner] = answer = result
                agreed = [each for each in answers if answers[each] == answer]
                if len(agreed) >= quorum and (answer is None or _proves_completeness(agreed)):
                    return Verdict(answer, True, sorted(each.name for each in agreed))
                wanted = max(wanted - 1, 1)
    answered = sorted(each.name for each in answers)
    if len(set(answers.values())) > 1:
        failures.insert(0, f"{' and '.join(answered)} disagree")
    elif answers:
        failures.insert(0, f"only {' and '.join(answered)} answered, which does not prove that nothing is missing")
    votes = Counter(fact for answer in answers.values() for fact in answer or ())
    facts = frozenset(fact for fact, count in votes.items() if count >= quorum)
    return Verdict(facts, False, answered if facts else [], "; ".join(failures), not answers)


def _proves_completeness(agreed: list[Reasoner]) -> bool:
    return len(agreed) > 1 and any(each.is_thorough for each in agreed)
