"""Mathematica's names as Sage's constants and symbols."""

import keyword
import re
import unicodedata

from sage.symbolic.constants import I, catalan, constants_name_table, e, euler_gamma, golden_ratio, pi
from sage.symbolic.ring import SR

from ..sage_types import Expression
from .tokens import Refusal, Token

_CONSTANTS = {
    "Pi": pi,
    "E": e,
    "I": I,
    "EulerGamma": euler_gamma,
    "Catalan": catalan,
    "GoldenRatio": golden_ratio,
    "Degree": pi / 180,
}
_CONSTANTS |= {"\\[Pi]": pi, "\u03c0": pi, "\\[ExponentialE]": e, "\\[ImaginaryI]": I, "\\[Degree]": pi / 180}
_UNSUPPORTED = {"Infinity", "ComplexInfinity", "Undefined", "True", "False", "None", "Glaisher", "Khinchin"}
_TAKEN = {"e", "i", "oo", "infinity", *constants_name_table, *keyword.kwlist}
_GREEK = re.compile(
    "(capital|curly)?(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho|sigma"
    "|tau|upsilon|phi|chi|psi|omega)"
)
_SPECIAL_LETTER = re.compile(r"\\\[[A-Za-z]+\]|[^\x00-\x7f]")
# Mathematica's names for the letters that Unicode names otherwise.
_VARIANTS = {
    "\u03f5": "Epsilon",
    "\u03b5": "CurlyEpsilon",
    "\u03d5": "Phi",
    "\u03c6": "CurlyPhi",
    "\u03d1": "CurlyTheta",
    "\u03bb": "Lambda",
    "\u039b": "CapitalLambda",
}


def _long_name(letter: re.Match[str]) -> str:
    if len(letter[0]) > 1:
        return letter[0]
    words = unicodedata.name(letter[0], "").title().split()[1:]
    return "\\[" + _VARIANTS.get(letter[0], "".join(word for word in words if word not in ("Small", "Letter"))) + "]"


def _latin(letter: str, token: Token) -> str:
    match = _GREEK.fullmatch(letter[2:-1].lower())
    if match is None:
        raise Refusal(f"the character {letter} is not supported", token.offset)
    name = "eps" if match[2] == "epsilon" else match[2]
    return name.title() if match[1] == "capital" else name


class Names:
    """Those of one text, in which two different names never become one symbol."""

    def __init__(self) -> None:
        self._values: dict[str, Expression] = {name: SR(value) for name, value in _CONSTANTS.items()}
        self._origins: dict[str, str] = {}

    def value(self, token: Token) -> Expression:
        if token.text not in self._values:
            self._values[token.text] = self._symbol(token)
        return self._values[token.text]

    def _symbol(self, token: Token) -> Expression:
        if token.text in _UNSUPPORTED:
            raise Refusal(f"{token.text} is not supported", token.offset)
        origin = _SPECIAL_LETTER.sub(_long_name, token.text)
        name = _SPECIAL_LETTER.sub(lambda letter: _latin(letter[0], token), origin)
        # No name of Mathematica has an underscore.
        name += "_" * (name in _TAKEN)
        if (other := self._origins.setdefault(name, origin)) != origin:
            raise Refusal(f"{other} and {origin} would both be the symbol {name}; rename one", token.offset)
        return SR.symbol(name)
