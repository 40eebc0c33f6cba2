"""
The candidates for h'/h: one local type at each singular point, such that the exponents leave room for a polynomial.

No splitting field is built. The conjugates of a solution are independent, so they are few. If they differ at some
point, then one of the types there belongs to at most half of them; so the field of that point and type is adjoined,
and the search is repeated with half the bound. See M. van Hoeij, "Finite singularities and hypergeometric solutions
of linear recurrence equations".
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ..arithmetic.extensions import Root, composed, root_in
from ..arithmetic.factors import as_integer
from ..arithmetic.rings import functions_over
from ..arithmetic.series import map_function
from ..errors import LimitError
from ..limits import Limits
from ..recurrence.terms import Terms
from ..sage_types import Polynomial, RationalFunction, Scalar
from .fuchs import may_fit
from .local_types import Choice, LocalType, Place, place
from .splitting import at_own_point, may_split, over_extension

# A sum of exponents costs this much less than the test of a combination.
_SUMS_FOR_ONE_TEST = 50


@dataclass(frozen=True)
class Candidate:
    """``logarithmic_derivative`` has its constants in ``root.field``."""

    root: Root
    logarithmic_derivative: RationalFunction


def _differences(places: list[Place], most: int) -> Iterator[tuple[Place, LocalType | None, int]]:
    """
    Where conjugates can differ: in the conjugates of a type, or (``None``) in the other types at conjugate points.

    With each comes the number of solutions that can share one such type.
    """
    for here in places if most > 1 else ():
        yield from ((here, own, own.count) for own in here.types if 1 < own.root.degree <= most)
        rational = [own.count for own in here.types if own.root.degree == 1]
        if rational and len(here.types) > 1 and here.point.degree > 1 and may_split(here.factor, most):
            yield here, None, max(rational)


class Search:
    """For an exact system of full rank with ``dimension`` solutions, and the given singular points."""

    def __init__(self, terms: Terms, factors: list[Polynomial], dimension: int, limits: Limits) -> None:
        self._terms, self._dimension, self._limits = terms, dimension, limits
        self._combinations = 0
        self._places: list[Place] = []
        for factor in [None, *factors]:
            self._places.append(place(terms, factor, dimension, limits))
            if not self._places[-1].types:
                break

    def bounds(self) -> list[tuple[Polynomial, int]]:
        """The least valuations of y/h, for every candidate h."""
        return [(p.factor, min(own.shift for own in p.types)) for p in self._places if p.factor is not None and p.types]

    def candidates(self) -> Iterator[Candidate]:
        """
        Some conjugate of each hyperexponential solution has one of these, but not each one has a solution.

        Those over the field of the system come first. A field is built only when its candidates are asked for.
        """
        if not all(p.types for p in self._places):
            return
        forced = [p.choices(self._terms.functions)[0] for p in self._places if p.is_forced]
        common = sum(forced, Choice(self._terms.functions.zero(), 0))
        free = [p for p in self._places if not p.is_forced]
        most = min([self._dimension, *(p.most_conjugates for p in free)])
        yield from self._over(root_in(self._terms.field, 0), common, free, most)

    def _over(self, root: Root, common: Choice, places: list[Place], most: int) -> Iterator[Candidate]:
        """The combinations with at most ``most`` conjugates over ``root.field``, the field of the other arguments."""
        functions = functions_over(root.field, self._terms.functions.variable_name())
        for chosen in self._fitting(root.field(common.exponent), [p.choices(functions) for p in places]):
            yield Candidate(root, sum(chosen, common).logarithmic_derivative)
        for here, own, count in _differences(places, most):
            if not may_fit(common.exponent, places, here, own):
                continue
            step = here.point if own is None else composed(here.point, own.root)
            self._limits.allow_degree(root.degree * step.degree, "a hyperexponential solution")
            fewer, larger = min(most // 2, count), functions_over(step.field, functions.variable_name())
            known = Choice(
                map_function(common.logarithmic_derivative, larger, step.embed), step.embed(step.base(common.exponent))
            )
            point, rest = at_own_point(here, own, larger)
            others = [part for p in places if p is not here for part in over_extension(p, step, larger, fewer)]
            others += over_extension(here, step, larger, fewer, rest) if rest.degree() > 0 else []
            if all(p.types for p in others):
                yield from self._over(composed(root, step), known, [point, *others], fewer)

    def _fitting(self, start: Scalar, choices: list[list[Choice]]) -> Iterator[list[Choice]]:
        """Fuchs's relation: the exponents add up to minus the degree of a polynomial. Equal sums are kept together."""
        limit = self._limits.max_combinations
        # For each sum so far: itself, the number of its ways, and the last steps of those.
        layers: list[dict[str, tuple[Scalar, int, list[tuple[str, Choice]]]]] = [{"": (start, 1, [])}]
        for own in choices:
            if len(layers[-1]) * len(own) > _SUMS_FOR_ONE_TEST * limit:
                raise self._too_many()
            layer: dict[str, tuple[Scalar, int, list[tuple[str, Choice]]]] = {}
            for key, (total, ways, _) in layers[-1].items():
                for choice in own:
                    value = total + choice.exponent
                    _, known, steps = layer.get(text := str(value), (value, 0, []))
                    layer[text] = value, known + ways, [*steps, (key, choice)]
            layers.append(layer)
        ends = [key for key, (total, _, _) in layers[-1].items() if (n := as_integer(total)) is not None and n <= 0]
        self._combinations += sum(layers[-1][key][1] for key in ends)
        if self._combinations > limit:
            raise self._too_many()

        def paths(depth: int, key: str) -> Iterator[list[Choice]]:
            if depth == 0:
                yield []
            for earlier, choice in layers[depth][key][2]:
                yield from ([*path, choice] for path in paths(depth - 1, earlier))

        return (path for key in ends for path in paths(len(choices), key))

    def _too_many(self) -> LimitError:
        return LimitError(
            "the local exponents and exponential parts have more combinations than "
            f"max_combinations={self._limits.max_combinations}; raise max_combinations to go on"
        )
