"""One module for each command. Its `declare` adds the command, and sets `run`. Heavy imports wait for `run`."""
