"""The reader of Mathematica's lists."""

import re
from fractions import Fraction
from random import Random

import pytest
from sage.all import QQ, SR, I, Infinity, e, euler_gamma, gamma, log, pi, polylog, sqrt, zeta

import research
from sage_egsolve import ThetaAlgebra, read_mathematica

x, y, eps = map(SR.symbol, ("x", "y", "eps"))
LONG = "0.123456789012345678901234567890123456789012345"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("m = {{1, x}, {}}; (* a (* nested *) comment *)\n", [[1, x], []]),
        ('{Null, , Indeterminate, "?", 010,}', [None, None, None, None, 10, None]),
        ("{1/2 x, 2x y, x -y, -x^2, 2^-1 x, 2^3^2, x/y/2}", [x / 2, 2 * x * y, x - y, -(x**2), x / 2, 512, x / y / 2]),
        ("12\\\n   34 x \\\n y", 1234 * x * y),
        ("{x\n y, 2*^3, 2*^-3}", [x * y, 2000, QQ((1, 500))]),
        ("\\[Epsilon] + \u03f5", 2 * eps),
        ("\u03b5 \u03c0", eps * pi),
        ("{E^x, I^2, Pi, EulerGamma, Sqrt[x], Exp[x], x^I}", [e**x, -1, pi, euler_gamma, sqrt(x), e**x, x**I]),
        ("{Log[2, x], Zeta[3], Gamma[1 + eps], PolyLog[3, x]}", [log(x, 2), zeta(3), gamma(1 + eps), polylog(3, x)]),
        ("{e, pi, \\[Lambda], \u03a9}", [*map(SR.symbol, ("e_", "pi_", "lambda_", "Omega"))]),
    ],
)
def test_grammar(text, expected):
    assert read_mathematica(text) == expected


@pytest.mark.parametrize(
    ("text", "literal"),
    [
        (LONG, LONG),
        ("-" + LONG, "-" + LONG),
        ("1.5`*^-7", "1.5e-7"),
        ("0.5`20.3", "0.5" + "0" * 19),
        ("2``3", "2.000"),
        ("1.2345`2", "1.2345"),
    ],
)
def test_decimals_keep_their_text(text, literal):
    assert read_mathematica(text).pyobject().literal == literal


def test_a_polylogarithm_of_a_decimal_stays_a_formula():
    assert read_mathematica("PolyLog[1000, 0.5]").operands() == [1000, 0.5]


def test_a_short_decimal_does_not_round_a_long_one():
    value = read_mathematica(f"0.5 + {LONG} I").pyobject()
    assert abs(value.imag().exact_rational() - QQ(Fraction(LONG))) < QQ(10) ** -45


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1, column 1: expected a number"),
        ("{1\\\n 2,\n  x!}", "line 3, column 4: '!'"),
        ("{1, 2", "column 6: expected ',' or '}'"),
        ("x\n+ y", "line 2, column 1: expected the end"),
        ("1 (* ", "column 3: this comment is never closed"),
        ("Run[x]", "the function 'Run'"),
        ("Log(x)", "'[' after Log"),
        ("Gamma[1, x]", "with 2 argument"),
        ("2 {1}", "cannot be part of a formula"),
        ("1.5e-3", "1.5*^-3"),
        ("1.2.3", "column 4"),
        ("eps + \\[Epsilon]", "would both be the symbol eps"),
        ("1/(x - x)", "column 2: division by zero"),
        ("0^0", "not defined"),
        *[(text, "not finite") for text in ("Gamma[0]", "Log[0]", "Zeta[1]", "Log[0.]")],
        *[(text, "beyond") for text in ("9^9^9", "Gamma[10^9]", "Zeta[10^9]", "1*^999999999", "1`999999999")],
        *[(text, "beyond") for text in ("Exp[10^9 Log[9]]", "E^(10^9 Log[9])", "PolyLog[10^9, 1]")],
        *[(text, "too large") for text in ("((9 x)^9999)^9999", "Sqrt[9^9999 + 2]")],
        *[(start * 5000 + "x", "nested") for start in ("(", "{", "x^", "Log[")],
        ("data/matrix.m", "pathlib.Path('data/matrix.m')"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read_mathematica(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "matrix.m"
    path.write_bytes("(* \u00e9 *)\r\n{1\\\r\n2, \u03f5}\r\n".encode(encoding))
    assert read_mathematica(path) == [12, eps]


def random_formula(random, depth):
    """Its text with the fewest brackets, its value at x = 3/7 by Python's fractions, and how tightly it binds."""
    if not depth or random.random() < 0.15:
        n = random.randrange(30)
        return random.choice([("x", Fraction(3, 7), 4), (str(n), Fraction(n), 4), (f"{n}*^-1", Fraction(n, 10), 4)])

    def operand(least):
        text, value, binding = random_formula(random, depth - 1)
        return text if binding >= least else f"({text})", value

    sign = random.choice("+-*/ ^~")
    a, u = operand({"+": 0, "-": 0, "^": 4, "~": 3}.get(sign, 1))
    if sign == "~":
        return f" -{a}", -u, 2
    if sign == "^":
        n = random.randint(-2 if u else 1, 3)
        return f"{a}^{n}", u**n, 3
    b, v = operand({"+": 1, "-": 1, " ": 3}.get(sign, 2))
    if sign in "+-":
        return f"{a}{sign}{b}", u + v if sign == "+" else u - v, 0
    return (f"{a}/{b}", u / v, 1) if sign == "/" and v else (f"{a}{sign.replace('/', '*')}{b}", u * v, 1)


def test_random_formulas_against_fractions():
    random = Random(23)
    for _ in range(1000):
        text, value, _ = random_formula(random, 5)
        assert QQ(read_mathematica(text).subs({x: QQ((3, 7))})) == QQ(value), text


def test_random_text_is_read_or_refused_with_its_place():
    random = Random(23)
    words = [*'{}()[],;=+-*/^.`"\\\n 0129xIE', "Log[", "Gamma[", "Zeta[", "PolyLog[2,", "Sqrt[", "*^", "(*", "1.5"]
    messages = []
    for _ in range(5000):
        try:
            read_mathematica("{" + "".join(random.choices(words, k=random.randint(1, 7))) + "}")
        except ValueError as error:
            messages.append(str(error))
    assert 1000 < len(messages) < 4900
    assert all(re.match(r"line \d+, column \d+: \S", message) for message in messages)


@pytest.mark.skipif(research.MISSING is not None, reason=str(research.MISSING))
def test_a_published_matrix_gives_its_system():
    algebra = ThetaAlgebra(QQ["eps"]["x"])
    rows = read_mathematica(research.DATA / "fuchsia" / "henn_324.m")
    assert algebra.first_order_system(rows) == algebra.first_order_system([[eps / x, 0], [-1 / x**2, eps / (x + 1)]])


def test_roots_keep_the_principal_branch():
    """Sage alone turns the first into 1/sqrt(x), which is −i/2 at −4."""
    roots = read_mathematica("{Sqrt[1/x], 1/Sqrt[4/x], (1/x)^(3/2), Sqrt[1/x]^3, Sqrt[-1/x], Sqrt[1/(2 x)]}")
    for z in (-4 + 0j, 4 + 0j, -1 - 1j):
        root = complex(1 / z + 0j if z.imag else 1 / z.real) ** 0.5
        truths = [
            root,
            1 / (2 * root),
            root**3,
            root**3,
            complex(-1 / z if z.imag else -1 / z.real) ** 0.5,
            root / 2**0.5,
        ]
        at = {x: int(z.real) + int(z.imag) * I}
        assert all(abs(complex(own.subs(at).n()) - truth) < 1e-12 for own, truth in zip(roots, truths, strict=True))
    L = ThetaAlgebra(QQ["x"]).first_order_system([[-1 / (2 * x)]])
    assert abs(complex(L.transport(roots[:1], [-Infinity, -4])[0].mid()) - 0.5j) < 1e-12
    with pytest.raises(ValueError, match=r"column 1: write this power"):
        read_mathematica("Sqrt[Exp[4 I]]")
