"""What the user holds: solutions and their bases. The module paths are internal."""
