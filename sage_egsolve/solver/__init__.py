"""Exponents, the first terms of solutions, and the engines for further terms. Internal."""
