import sage.all  # noqa: F401  (initialises Sage before any test imports one of its modules)
