"""The sums of the formal solutions at an irregular singular point."""
