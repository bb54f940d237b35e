"""A reference for the product that shares no code with it: random ontologies and a naive chase.

`GRAPHSCALE_SEEDS=0:3000 pytest tests/refine/test_random_ontologies.py` widens the search, and
`python -m tests.reference SEED` shrinks a failing seed.
"""
