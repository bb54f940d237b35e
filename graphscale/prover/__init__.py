"""Stars in, conclusions out."""
