"""Certified numbers for coefficients that are formulas: their series in balls, with Cauchy's bound for the rest."""
