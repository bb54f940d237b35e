"""The loop: abstract, prove, propagate and refine."""
