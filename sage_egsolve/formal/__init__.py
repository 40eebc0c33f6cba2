"""Solutions with an exponential part. Each reduces to a regular problem. The module paths are internal."""
