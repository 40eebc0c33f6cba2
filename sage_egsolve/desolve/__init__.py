"""``desolve_series``: equations as people type them. The module paths are internal."""
