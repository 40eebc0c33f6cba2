"""Numbers as they are typed: exact without a decimal point or a mark, and else Sage's literals."""

from collections.abc import Sequence
from math import ceil, log2

from sage.rings.integer import Integer
from sage.rings.real_mpfr import create_RealNumber

from ..sage_types import Scalar
from .tokens import NUMBER, Refusal, Token

_MOST_PLACES = 10**5


def _bounded(text: str, what: str, token: Token) -> int:
    value = float(text)
    if abs(value) > _MOST_PLACES:
        raise Refusal(f"the {what} of this number is beyond {_MOST_PLACES}", token.offset)
    return int(value)


def number(token: Token, least_bits: int = 53) -> Scalar:
    if token.text.isdigit():
        return Integer(token.text, 10)
    ((mantissa, mark, stated, exponent),) = NUMBER.findall(token.text)
    power = _bounded(exponent or "0", "exponent", token)
    if not mark and "." not in mantissa:
        return Integer(mantissa, 10) * Integer(10) ** power
    whole, _, places = mantissa.partition(".")
    if stated and mark != "``-":
        # Mathematica leaves out the zeros at the end of 0.5`30.
        present = len((whole + places).lstrip("0")) if mark == "`" else len(places) - power
        places += "0" * (_bounded(stated, "precision", token) - present)
    # Sage's own choice is a bit short of printing the last digit.
    bits = max(least_bits, ceil(len((whole + places).lstrip("0")) * log2(10)) + 1)
    return create_RealNumber(f"{whole or 0}.{places}" + (f"e{power}" if power else ""), min_prec=bits)


def numbers(tokens: Sequence[Token]) -> dict[int, Scalar]:
    """By their offsets. The decimals of one entry share a precision, since Sage's arithmetic keeps the lowest."""
    values: dict[int, Scalar] = {}
    decimals: list[Token] = []
    brackets = 0
    for token in tokens:
        brackets += (token.kind == "[") - (token.kind == "]")
        if token.kind == "number":
            values[token.offset] = number(token)
            if not values[token.offset].parent().is_exact():
                decimals.append(token)
        elif decimals and (token.kind == "end" or (token.kind == "," and not brackets)):
            bits = max(values[decimal.offset].prec() for decimal in decimals)
            values.update({decimal.offset: number(decimal, bits) for decimal in decimals})
            decimals = []
    return values
