"""Powers of the parameter for the unknowns, which take its poles out of a system."""


def potentials(orders: dict[tuple[int, int], int], size: int) -> list[int] | None:
    """The greatest s ≤ 0 with orders[i, j] + s[j] − s[i] ≥ 0, by Bellman and Ford; there are none if a cycle has a pole."""
    found = [0] * size
    for _ in range(size + 1):
        before = list(found)
        for (i, j), order in orders.items():
            found[i] = min(found[i], found[j] + order)
        if found == before:
            return found
    return None
