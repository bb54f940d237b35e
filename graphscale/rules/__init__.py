"""The normal form that provers and steps run."""
