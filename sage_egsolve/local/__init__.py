"""The door to the solver: a system at 0, and its solutions class by class. Internal."""
