"""Operators with unknown terms: what holds for every prolongation. Internal."""
