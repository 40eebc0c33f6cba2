"""Parents and elements, with coercion and printing. The module paths are internal."""
