"""Questions to a finished result."""
