"""The search for models of a slice. What holds in none is refuted, and what fails in one is not entailed."""
