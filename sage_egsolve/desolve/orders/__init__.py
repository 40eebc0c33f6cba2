"""The keyword ``expand`` of ``evaluate``."""
