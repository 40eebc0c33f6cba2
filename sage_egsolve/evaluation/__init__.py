"""From a series to numbers and pictures: certified values, plain sums and plots. Internal."""
