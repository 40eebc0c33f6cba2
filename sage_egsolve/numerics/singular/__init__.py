"""Regular singular points: the first terms of the basis there, and its values near the point."""
