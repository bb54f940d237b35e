"""Carries news down long paths at once.

`A ⊑ ∀r.A` along n edges would take n rounds. So when the rounds pile up, the prover is asked in advance what each
star would pass on if it were told each piece of news, and the engine follows those answers in one recursive step.
"""

from graphscale.abstraction.grouping import NEWS, NODES, Abstraction
from graphscale.abstraction.stars import Signature
from graphscale.refine.edges import arcs
from graphscale.refine.propagate import leaf_news

# Each piece of news that a star would pass on is a copy of its members' edges.
_PROOFS_A_COPY = 100


def leap(abstraction: Abstraction, budget: int) -> None:
    """Extend the news, proving at most `budget` stars in advance."""
    engine = abstraction.engine
    stars = [(number, star) for number, star in abstraction.inhabited() if star.signature.roles]
    features = [feature for (feature,) in engine.rows(f"SELECT DISTINCT feature FROM {NEWS}")]
    seen, relays = set(features), []
    room = abstraction.members.total() * budget // _PROOFS_A_COPY
    for feature in features:
        if (budget := budget - len(stars)) < 0 or room < 0:
            break
        told = abstraction.features[feature].signature.classes
        supposed = abstraction.classify(
            [Signature(star.signature.classes | told, star.signature.roles) for _, star in stars]
        )
        for (number, star), outcome in zip(stars, supposed, strict=True):
            for role, atoms in leaf_news(star, abstraction.stars[outcome]):
                relays.append((number, feature, role, passed := abstraction.feature(atoms)))
                room -= abstraction.members[number]
                if passed not in seen:
                    seen.add(passed)
                    features.append(passed)
    if not relays:
        return
    engine.put("relays", "star, feature, role, passed", relays)
    engine.table(
        "hops",
        f"""SELECT x, feature, y, passed FROM {NODES} JOIN relays USING (star)
            JOIN {arcs(role for _, _, role, _ in relays)} USING (x, role)""",
    )
    engine.walk("reached", f"SELECT x, feature FROM {NEWS}", "hops", {"x": "y", "feature": "passed"})
    abstraction.tell("SELECT x, feature FROM reached")
    engine.drop("hops", "reached")
