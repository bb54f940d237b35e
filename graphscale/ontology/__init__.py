"""Triples to axioms, axioms to Horn clauses, and the verdict on what the clauses leave out."""
