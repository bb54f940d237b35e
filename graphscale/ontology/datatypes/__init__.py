"""Literals as values, and data ranges."""
