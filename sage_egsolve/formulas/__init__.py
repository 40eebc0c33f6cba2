"""Whole solutions as symbolic expressions."""
