"""One solution of a large system, without the others. Its unknowns may be the orders of a parameter."""
