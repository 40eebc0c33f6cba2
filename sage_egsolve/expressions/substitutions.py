"""The arguments of a method ``subs``, in any of Sage's forms."""

from collections.abc import Mapping

from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..sage_types import Argument


def substitution_pairs(
    arguments: tuple[Argument, ...], keywords: dict[str, Argument]
) -> list[tuple[Argument, Argument]]:
    pairs = list(keywords.items())
    for given in arguments:
        if isinstance(given, Mapping):
            pairs += given.items()
        elif isinstance(given, list | tuple):
            pairs += substitution_pairs(tuple(given), {})
        elif parent(given) is SR and given.is_relational():
            pairs.append((given.lhs(), given.rhs()))
        else:
            raise TypeError(f"a substitution must be a keyword, a dictionary or an equation, not {given!r}")
    return pairs


def require_known(names: list[str], known: list[str], owner: str) -> None:
    if strangers := [name for name in names if name not in known]:
        raise ValueError(f"{owner} has no parameter {strangers[0]}; it has {', '.join(known) or 'none'}")
