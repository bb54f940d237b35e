"""Conclusions shared through a real Redis."""

import pytest

import graphscale
from graphscale.prover.horn import HornProver
from graphscale.prover.reasoners.processes import Processes
from tests.reference.generator import generate
from tests.reference.turtle import document
from tests.services.redis import free_port
from tests.support import PETS, graph, inferred, result, turtle, write

redis = pytest.importorskip("redis")
pytestmark = pytest.mark.slow

ZOO = """:Cat rdfs:subClassOf :Animal, [ owl:onProperty :eats ; owl:allValuesFrom :Prey ] .
    :Dog rdfs:subClassOf :Animal . :tom a :Cat ; :eats :jerry . """


@pytest.fixture
def server(redis_url):
    with redis.Redis.from_url(redis_url) as client:
        for key in client.keys("graphscale:stars:*"):
            client.delete(key)
        yield client


@pytest.fixture
def run(server, redis_url, tmp_path):
    return lambda body, **options: inferred(turtle(tmp_path / "in.ttl", body), **{"cache": redis_url, **options})


@pytest.fixture
def proved(monkeypatch):
    signatures, prove = [], HornProver.prove
    monkeypatch.setattr(HornProver, "prove", lambda self, some: signatures.extend(some) or prove(self, some))
    return signatures


def test_a_second_run_proves_nothing_and_other_data_only_its_new_stars(run, proved, server):
    others = set(server.keys())
    first, _ = run(ZOO)
    assert first == graph(":tom a :Animal . :jerry a :Prey .")
    assert {key[:11] for key in set(server.keys()) - others} == {b"graphscale:"}
    proved.clear()
    assert run(ZOO)[0] == first
    assert proved == []
    more, _ = run(f"{ZOO} :felix a :Aristocrat, :Cat ; :eats :mickey . :rex a :Dog .")
    assert more == first | graph(":felix a :Animal . :mickey a :Prey . :rex a :Animal .")
    assert len(proved) == 1


def test_each_prover_has_its_own_entries(konclude, run, monkeypatch, proved):
    expected, _ = run(ZOO)
    proved.clear()
    assert run(ZOO, prover="konclude")[0] == expected
    assert proved
    monkeypatch.setattr(Processes, "start", lambda *_: pytest.fail("a reasoner was started"))
    assert run(ZOO, prover="konclude")[0] == expected


def test_another_ontology_shares_nothing(run):
    run(":A rdfs:subClassOf :B . :C rdfs:subClassOf :D . :x a :A .")
    assert run(":A rdfs:subClassOf :B . :B rdfs:subClassOf :D . :x a :A .")[0] == graph(":x a :B, :D .")


def test_conclusions_depend_on_what_is_known_of_nominals(run):
    schema = """:A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom [ owl:onProperty :r ; owl:hasValue :o ] ] .
        [ owl:onProperty :r ; owl:someValuesFrom [ owl:onProperty :r ; owl:someValuesFrom :B ] ] rdfs:subClassOf :C .
        :x a :A . """
    for _ in range(2):
        assert run(f"{schema} :o a :B .")[0] == graph(":x a :C .")
        assert run(schema)[0] == set()


@pytest.mark.parametrize("seed", range(12))
def test_random_ontologies_are_as_without_it(redis_url, tmp_path, seed):
    def outcome(**options):
        try:
            return result(write(tmp_path / "in.ttl", document(generate(seed))), prover="horn", **options)
        except graphscale.InconsistentError:
            return None

    assert outcome() == outcome(cache=redis_url) == outcome(cache=redis_url)


@pytest.mark.parametrize(
    "damage",
    [
        lambda *_: b"\xff\x00",
        lambda own, _: own[:-3],
        lambda own, _: own.replace(b"[[", b"[[5,"),
        lambda _, other: other,
    ],
    ids=["bytes", "cut", "edited", "swapped"],
)
def test_damage_costs_a_warning_and_is_mended(run, server, damage):
    expected, _ = run(ZOO)
    keys = server.keys("graphscale:stars:*")
    values = server.mget(keys)
    server.mset({key: damage(values[n], values[n - 1]) for n, key in enumerate(keys)})
    found, report = run(ZOO)
    assert found == expected
    assert any("damaged" in warning for warning in report["warnings"])
    assert not any("damaged" in warning for warning in run(ZOO)[1]["warnings"])


def test_an_unreachable_cache_costs_one_warning(run):
    found, report = run(PETS, cache=f"redis://:secret@127.0.0.1:{free_port()}")
    [warning] = [warning for warning in report["warnings"] if "cache" in warning]
    assert found == graph(":tom a :Animal .")
    assert "secret" not in warning


def test_a_cache_must_be_redis(run):
    with pytest.raises(graphscale.GraphscaleError, match="redis://"):
        run(PETS, cache="some/folder")
