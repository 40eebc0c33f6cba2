"""Side-by-side timings of the package and its peers. Run them with ``make bench``."""
