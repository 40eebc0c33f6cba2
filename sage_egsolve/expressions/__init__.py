"""Symbolic expressions to and from fields and series. Internal."""
