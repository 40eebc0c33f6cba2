"""Polynomial, rational and hyperexponential solutions, and the arithmetic of exact operators. Internal paths."""
