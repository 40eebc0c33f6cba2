"""The first terms of solutions, as text, LaTeX and symbolic expressions. Internal."""
