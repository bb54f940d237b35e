"""One whole job, from the inputs to a store."""
