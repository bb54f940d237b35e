"""OWL 2 DL reasoners outside this process."""
