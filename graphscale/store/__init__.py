"""Keeps a knowledge base in an engine's tables."""
