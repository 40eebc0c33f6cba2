"""What the user holds: bases and regular solutions. The module paths are internal."""
