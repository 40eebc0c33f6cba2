"""Published systems and operators, read from ../shared/data. Whatever uses them is skipped if that is absent."""

import ast
import operator
import re
from pathlib import Path

from sage.all import QQ, ZZ, PolynomialRing, matrix

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MISSING = None if DATA.is_dir() else f"the published systems are not in {DATA}"
_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def _value(node, names):
    if isinstance(node, ast.List):
        return [_value(item, names) for item in node.elts]
    if isinstance(node, ast.BinOp):
        return _OPERATIONS[type(node.op)](_value(node.left, names), _value(node.right, names))
    if isinstance(node, ast.UnaryOp):
        return -_value(node.operand, names)
    return names[node.id] if isinstance(node, ast.Name) else ZZ(node.value)


def _parsed(text):
    text = text.translate({ord("{"): "[", ord("}"): "]", ord("^"): "**"})
    return ast.parse(text.strip().rstrip(";"), mode="eval").body


def _matrix(node, values):
    """The entries are read as fractions in all variables, where Sage's arithmetic is quick."""
    field = next(iter(values.values())).parent()
    flat = PolynomialRing(QQ, [*([] if field is QQ else field.variable_names()), "x"]).fraction_field()
    functions = PolynomialRing(field, "x").fraction_field()
    images = [*([] if field is QQ else map(functions.ring(), field.gens())), functions.ring().gen()]
    rows = _value(node, {name: flat(value) for name, value in values.items()} | {"x": flat.gens()[-1]})

    def entry(value):
        return functions(*(part(*images) for part in (flat(value).numerator(), flat(value).denominator())))

    return matrix(functions, [[entry(value) if value else 0 for value in row] for row in rows])


def fuchsia(name, eps):
    """The matrix M of Y' = M Y in one of the files of Fuchsia, by O. Gituliar and V. Magerya."""
    return _matrix(_parsed((DATA / "fuchsia" / f"{name}.m").read_text()), {"eps": eps})


def canonica(name, **values):
    """The matrix for x in one of the files of CANONICA, by C. Meyer."""
    text = (DATA / "canonica" / f"{name}DEQ.m").read_text()
    return _matrix(_parsed(text.partition("=")[2]).elts[0], values)


def calabi_yau(name):
    """The coefficients of 1, d/dx, ... of an operator of the Calabi-Yau database."""
    (text,) = re.findall(rf"^'{re.escape(name)}', (.*)", (DATA / "calabi-yau.txt").read_text(), re.M)
    ring = PolynomialRing(QQ, "x")
    return _value(_parsed(text), {"t": ring["D"](ring.gen()), "Dt": ring["D"].gen()}).list()
