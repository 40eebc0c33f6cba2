"""Fields, polynomials and series: what the rest needs beyond Sage. Internal."""
