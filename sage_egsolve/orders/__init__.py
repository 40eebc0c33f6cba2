"""Expansion in a small parameter, and the transport of asymptotic values."""
