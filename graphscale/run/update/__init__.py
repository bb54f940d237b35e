"""Changes the facts of a finished result, and works only on what the change can reach."""
