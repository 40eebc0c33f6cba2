"""
Substitute a formal solution into a system of ``reference``, with long floats. It shares no code with the package.

A function is a dictionary from (power of x, power of log) to a vector; exp(Q)·x^ρ is left out.
"""

from sage.all import QQ, SR, ComplexField, QQbar, vector

FLOATS = ComplexField(400)
X = SR.var("x")


def number(value):
    return FLOATS(value.n(400) if value.parent() is SR else QQbar(value))


def polar_terms(expression):
    """A sum of negative rational powers of x, as a dictionary."""
    pairs = [] if SR(expression).is_trivial_zero() else SR(expression).expand().coefficients(X)
    return {QQ(degree): number(c) for c, degree in pairs}


def fingerprint(expression):
    return tuple(
        (d, (c.real() * 10**30).round(), (c.imag() * 10**30).round()) for d, c in polar_terms(expression).items()
    )


def _add(total, key, value):
    total[key] = total[key] + value if key in total else value


def _theta(function, exponent, polar):
    image = {}
    for (degree, k), value in function.items():
        _add(image, (degree, k), (exponent + degree) * value)
        if k:
            _add(image, (degree, k - 1), k * value)
        for power, c in polar.items():
            _add(image, (degree + power, k), power * c * value)
    return image


def solves(system, order, w, powers=4):
    """Whether ``powers`` powers of x of the image vanish, past all that the exponential part lowers."""
    q, polar = w.ramification(), polar_terms(w.exponential_part())
    known = powers + (-order * min(polar, default=QQ(0))).ceil()
    function = {}
    for k in range(w.log_degree() + 1):
        series = list(w.series(k)) if hasattr(w.series(k), "dot_product") else [w.series(k)]
        function |= {(QQ((n, q)), k): vector(FLOATS, [number(y[n]) for y in series]) for n in range(known * q)}
    if not any(value for (degree, _), value in function.items() if degree == 0):
        return False
    image, size = {}, 1
    for e in range(order + 1):
        for lag in range(known):
            coefficient = system(lag).apply_map(lambda p, e=e: number(p[e]), FLOATS)
            for (degree, k), value in function.items() if coefficient else ():
                if degree + lag < powers:
                    _add(image, (degree + lag, k), coefficient * value)
                    size = max(size, value.norm())
        function = _theta(function, number(w.exponent()), polar)
    return all(value.norm() < 1e-70 * size for value in image.values())


def leading_monomial(w):
    """Solutions with different ones are independent."""
    k = max(k for k in range(w.log_degree() + 1) if any(y[0] for y in _components(w, k)))
    component = next(j for j, y in enumerate(_components(w, k)) if y[0])
    return fingerprint(w.exponential_part()), fingerprint(SR(number(w.exponent()) + 1000) / X), k, component


def _components(w, k):
    return list(w.series(k)) if hasattr(w.series(k), "dot_product") else [w.series(k)]
