"""
The Möbius maps m(x) in which a normal form may be hypergeometric in a power of m.

Its singular points are then 0, ∞, and the roots of one binomial. So the two points that go to 0 and ∞ are singular, or
centres of the singular points.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from sage.misc.misc_c import prod

from ..arithmetic.extensions import adjoin_root, conjugates
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import has_parameters
from ..arithmetic.fractions import coprime_fraction
from ..arithmetic.promotion import parameter_field
from ..recurrence.singular import distinct_factors
from ..sage_types import Polynomial, RationalFunction, Scalar
from .flat import Flat
from .functions import root_of
from .normal_form import Operator, moved
from .setting import Setting

# ``None`` is ∞.
Point = Scalar | None


def moebius(p: Point, q: Point, flat: Flat) -> tuple[RationalFunction, RationalFunction]:
    """The map that takes p to 0 and q to ∞, and its inverse."""
    x = flat.x
    if q is None:
        return x - flat(p), x + flat(p)
    if p is None:
        return ~(x - flat(q)), ~x + flat(q)
    return (x - flat(p)) / (x - flat(q)), (flat(q) * x - flat(p)) / (x - 1)


def _singular(normal: Operator, flat: Flat) -> list[tuple[Polynomial | None, bool]]:
    """The singular points, as irreducible polynomials or ``None``, and whether each is irregular."""
    order, x = len(normal) - 1, flat.functions.ring().gen()
    finite, far = ([flat.parts(c)[1] for c in own] for own in (normal, moved(normal, ~flat.x, flat)))
    poles: list[tuple[Polynomial | None, list[int]]] = [
        (factor, [p.valuation(factor) for p in finite]) for factor in distinct_factors(finite)
    ]
    poles.append((None, [p.valuation(x) for p in far]))
    return [(factor, any(v > order - k for k, v in enumerate(own))) for factor, own in poles if any(own)]


def _mean(polynomial: Polynomial) -> Scalar:
    return -polynomial[polynomial.degree() - 1] / (polynomial.degree() * polynomial.leading_coefficient())


def _back(point: Scalar, q: Point) -> Point:
    """From the variable 1/(x − q)."""
    return point if q is None else ~point + q if point else None


def _image(form: Polynomial, count: int, p: Point, q: Point) -> Polynomial:
    """In m, for the polynomial of the finite ones among ``count`` singular points."""
    m = form.parent().gen()
    above, below = (m + p, m**0) if q is None else (q * m + 1, m) if p is None else (q * m - p, m - 1)
    return sum(c * above**k * below ** (count - k) for k, c in enumerate(form.list()))


def _around_irregular(normal: Operator, q: Point, flat: Flat) -> Iterator[Point]:
    """With no other singular point the coefficients are polynomials, whose roots lie around the centre."""
    own = normal if q is None else moved(normal, moebius(None, q, flat)[1], flat)
    for coefficient in reversed(own):
        if (polynomial := flat.parts(coefficient)[0]).degree() > 0:
            yield _back(_mean(polynomial), q)
            return


def _rank(point: Point, setting: Setting) -> tuple[bool, bool, bool, int, str]:
    """The point of the initial conditions is the best origin, and then 0."""
    if point is None:
        return not (setting.start is not None and setting.start.is_infinity()), True, True, 0, ""
    text = str(setting.spelled(point))
    return text != str(setting.start), bool(point), False, len(text), text


def _fuchsian_pairs(factors: list[Polynomial | None], setting: Setting) -> Iterator[tuple[Point, Point] | Polynomial]:
    flat = setting.flat
    form = prod((f for f in factors if f is not None), flat.functions.ring().one())
    count = int(form.degree()) + any(f is None for f in factors)
    points = [None if f is None else -f[0] for f in factors if f is None or f.degree() == 1]
    points.sort(key=lambda point: _rank(point, setting))
    pairs = sorted(permutations(points, 2), key=lambda pair: (_rank(pair[0], setting), pair[1] is not None))
    for q in points if count > 2 else ():
        others = form if q is None else _image(form, count, None, q)
        pairs.append((_back(_mean(others), q), q))
    yield from (pair for pair in pairs if _image(form, count, *pair).number_of_terms() == 2)
    if count < 3:
        return
    # The Hessian of m^k − 1 vanishes at 0 and ∞ only.
    hessian = count * form * form.derivative(2) - (count - 1) * form.derivative() ** 2
    roots = [factor for factor, _ in irreducible_factors(hessian)]
    ends = [-f[0] for f in roots] + [None] * (hessian.degree() < 2 * count - 4)
    if len(ends) == 2 and all(f.degree() == 1 for f in roots):
        yield ends[0], ends[1]
    yield from (f for f in [*factors, *roots * (len(ends) == 1)] if f is not None and f.degree() == 2)


def centres(normal: Operator, setting: Setting) -> Iterator[tuple[Point, Point] | Polynomial]:
    """Pairs of points, or quadratic polynomials with such pairs as their roots."""
    singular = _singular(normal, setting.flat)
    if not any(is_irregular for _, is_irregular in singular):
        yield from _fuchsian_pairs([factor for factor, _ in singular], setting)
    elif len(singular) <= 2 and all(factor is None or factor.degree() == 1 for factor, _ in singular):
        *regular, q = (None if f is None else -f[0] for f, _ in sorted(singular, key=lambda pair: pair[1]))
        if sum(is_irregular for _, is_irregular in singular) == 1:
            yield from ((p, q) for p in regular or _around_irregular(normal, q, setting.flat))


def with_roots_of(
    quadratic: Polynomial, operator: Operator, setting: Setting
) -> tuple[Point, Point, Operator, Setting]:
    """The two roots, and the other arguments over their field."""
    root = adjoin_root(setting.flat.constants, quadratic)
    copy = conjugates(root, 1)[0]
    flat = Flat(copy.field, setting.flat.functions.variable_name())

    def image(polynomial: Polynomial) -> Polynomial:
        return flat.functions.ring()([copy.convert(root.embed(c)) for c in polynomial.list()])

    p = copy.convert(root.value)
    larger = [coprime_fraction(flat.field, *map(image, setting.flat.parts(c))) for c in operator]
    return p, -image(quadratic)[1] - p, larger, replace(setting, flat=flat)


def with_cubic_split(
    normal: Operator, slope: RationalFunction, setting: Setting
) -> tuple[Operator, RationalFunction, Setting] | None:
    """
    For order 2, if the singular points are regular, and are the roots of an irreducible cubic.

    Three new parameters stand for them: the equation is Gauss's for any three points, so their field is not needed.
    """
    singular, old = _singular(normal, setting.flat), setting.flat
    if (
        len(normal) != 3
        or len(singular) != 1
        or singular[0][1]
        or (cubic := singular[0][0]) is None
        or cubic.degree() != 3
    ):
        return None
    names = old.constants.variable_names() if has_parameters(old.constants) else ()
    roots = {f"point_{k}_": root_of(k, *map(setting.spelled, cubic.list()[:3])) for k in range(3)}
    field = parameter_field(old.constants.base_ring() if names else old.constants, [*names, *roots])
    flat = Flat(field, old.functions.variable_name())

    def image(function: RationalFunction) -> RationalFunction:
        above, below = (flat(flat.functions.ring()([field(c) for c in p.list()])) for p in old.parts(function))
        return above / below

    split = prod(flat.x - flat(field(field.ring().gens_dict()[name])) for name in roots)
    operator = [image(normal[0] * old(cubic) ** 2) / split**2, flat.field.zero(), flat.field.one()]
    return operator, image(slope), replace(setting, flat=flat, meanings=setting.meanings.with_parameters(roots))
