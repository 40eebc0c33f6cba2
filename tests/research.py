"""Published systems and operators, read from ../shared/data. Whatever uses them is skipped if that is absent."""

import operator
import re
from functools import cache, reduce
from pathlib import Path

from sage.all import QQ, PolynomialRing, matrix
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_egsolve import read_mathematica

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MISSING = None if DATA.is_dir() else f"the published systems are not in {DATA}"
_OPERATIONS = {add_vararg: operator.add, mul_vararg: operator.mul, operator.pow: operator.pow}
_read = cache(read_mathematica)


def _value(expression, names):
    if expression.is_numeric():
        return QQ(expression.pyobject())
    if expression.is_symbol():
        return names[repr(expression)]
    return reduce(_OPERATIONS[expression.operator()], (_value(part, names) for part in expression.operands()))


def _matrix(expressions, values):
    """The entries are read as fractions in all variables, where Sage's arithmetic is quick."""
    field = next(iter(values.values())).parent()
    flat = PolynomialRing(QQ, [*([] if field is QQ else field.variable_names()), "x"]).fraction_field()
    functions = PolynomialRing(field, "x").fraction_field()
    images = [*([] if field is QQ else map(functions.ring(), field.gens())), functions.ring().gen()]
    names = {name: flat(value) for name, value in values.items()} | {"x": flat.gens()[-1]}
    rows = [[_value(expression, names) for expression in row] for row in expressions]

    def entry(value):
        return functions(*(part(*images) for part in (flat(value).numerator(), flat(value).denominator())))

    return matrix(functions, [[entry(value) if value else 0 for value in row] for row in rows])


def fuchsia(name, eps):
    """The matrix M of Y' = M Y in one of the files of Fuchsia, by O. Gituliar and V. Magerya."""
    return _matrix(_read(DATA / "fuchsia" / f"{name}.m"), {"eps": eps})


def canonica(name, **values):
    """The matrix for x in one of the files of CANONICA, by C. Meyer."""
    return _matrix(_read(DATA / "canonica" / f"{name}DEQ.m")[0], values)


def calabi_yau(name):
    """The coefficients of 1, d/dx, ... of an operator of the Calabi-Yau database."""
    (text,) = re.findall(rf"^'{re.escape(name)}', (.*)", (DATA / "calabi-yau.txt").read_text(), re.M)
    ring = PolynomialRing(QQ, "x")
    return _value(read_mathematica(text), {"t": ring["D"](ring.gen()), "Dt": ring["D"].gen()}).list()
