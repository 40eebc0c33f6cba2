"""One small set of operator methods for each capability; a method is a docstring and a call. Internal."""
