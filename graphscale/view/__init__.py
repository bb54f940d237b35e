"""The viewer: one HTML page with the data graph beside the stars of its abstraction."""
