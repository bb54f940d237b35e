"""Signatures and stars: which individuals look alike, and what is known of each group."""
