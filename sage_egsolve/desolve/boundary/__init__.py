"""Conditions at several points, and eigenvalues."""
