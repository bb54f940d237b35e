"""The refinement loop, with what it derives on the data and how conclusions reach the individuals."""
