"""The rules of the reasoner NORA, re-implemented as a baseline, and the comparison with them."""
