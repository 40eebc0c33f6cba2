"""One step: a linear system with ball coefficients on the unit disc, and an enclosure of its solutions there."""
