"""Lists and formulas in the syntax of Mathematica, read without running them."""
