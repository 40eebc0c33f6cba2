"""From tokens to nested lists, by recursive descent."""

import operator
from collections.abc import Callable

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..sage_types import Expression
from .literals import numbers
from .names import Names
from .operations import FUNCTIONS, Formula, combined, power, reciprocal
from .tokens import Refusal, Token

Entry = Expression | list["Entry"] | None

_DEEPEST = 100
_UNKNOWN = ("Null", "Indeterminate", '"?"')
_STARTS_FACTOR = ("number", "name", "unknown", "(", "{")
_ALONE = "a list or an unknown value cannot be part of a formula"


def _applied(token: Token, operation: Callable[..., Formula], *arguments: object) -> Formula:
    try:
        return operation(*arguments)
    except (ValueError, ArithmeticError, RuntimeError, TypeError) as error:
        raise Refusal(str(error), token.offset) from None


def _negative(formula: Formula) -> Formula:
    # Sage's literals keep their text under their own negation only.
    value = formula.value
    return Formula(SR(-value.pyobject()) if value.is_numeric() else -value, formula.size)


class Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._position = tokens, 0
        self._numbers, self._names = numbers(tokens), Names()
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _take(self, *kinds: str) -> Token | None:
        token = self._next
        if token.kind not in kinds:
            return None
        self._position += 1
        return token

    def _expected(self, what: str) -> Refusal:
        return Refusal(f"expected {what}, but found {self._next}", self._next.offset)

    def _enter(self, token: Token) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise Refusal(f"nested more than {_DEEPEST} deep", token.offset)

    def _leave(self, sign: str, what: str) -> None:
        if not self._take(sign):
            raise self._expected(what)
        self._depth -= 1

    def _goes_on(self) -> bool:
        """Outside all brackets, a complete formula ends with its line."""
        return self._depth > 0 or not self._next.starts_line

    def whole(self) -> Entry:
        if self._next.kind == "name" and self._tokens[1].kind == "=":
            self._position = 2
        entry = self._entry()
        self._take(";")
        if self._next.kind != "end":
            raise self._expected("the end of the text after one list or formula")
        return entry

    def _entry(self) -> Entry:
        entry: Entry = None
        if token := self._take("{"):
            self._enter(token)
            entry = [] if self._next.kind == "}" else [self._item()]
            while self._take(","):
                entry.append(self._item())
            self._leave("}", "',' or '}'")
        elif self._next.text in _UNKNOWN:
            self._position += 1
        else:
            return self._sum().value
        if self._next.kind in ("+", "-", "*", "/", "^"):
            raise Refusal(_ALONE, self._next.offset)
        return entry

    def _item(self) -> Entry:
        return None if self._next.kind in (",", "}") else self._entry()

    def _sum(self) -> Formula:
        start, terms = self._next, [self._product()]
        while self._goes_on() and self._next.kind in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else _applied(start, combined, operator.add, terms)

    def _product(self) -> Formula:
        start, factors = self._next, [self._factor()]
        while self._goes_on():
            if token := self._take("/"):
                factors.append(_applied(token, reciprocal, self._factor()))
            elif self._take("*") or self._next.kind in _STARTS_FACTOR:
                factors.append(self._factor())
            else:
                break
        return factors[0] if len(factors) == 1 else _applied(start, combined, operator.mul, factors)

    def _signs(self) -> bool:
        """Whether they make a minus."""
        is_negative = False
        while sign := self._take("+", "-"):
            is_negative ^= sign.kind == "-"
        return is_negative

    def _factor(self) -> Formula:
        """A tower of powers is carried out from its top."""
        storeys = [(self._next, self._signs(), self._atom())]
        while self._goes_on() and (token := self._take("^")):
            if len(storeys) > _DEEPEST:
                raise Refusal(f"nested more than {_DEEPEST} deep", token.offset)
            storeys.append((token, self._signs(), self._atom()))
        caret, is_negative, formula = storeys.pop()
        while True:
            formula = _negative(formula) if is_negative else formula
            if not storeys:
                return formula
            formula = _applied(caret, power, storeys[-1][2], formula)
            caret, is_negative, _ = storeys.pop()

    def _atom(self) -> Formula:
        if self._next.kind == "{" or self._next.text in _UNKNOWN:
            raise Refusal(_ALONE, self._next.offset)
        if token := self._take("number"):
            value = self._numbers[token.offset]
            return Formula(SR(value), int(QQ(value).height().nbits()) if value.parent().is_exact() else 1)
        if token := self._take("name"):
            if token.text in FUNCTIONS or self._next.kind == "[":
                return self._call(token)
            return Formula(self._names.value(token), 1)
        if token := self._take("("):
            self._enter(token)
            formula = self._sum()
            self._leave(")", "')'")
            return formula
        raise self._expected("a number, a name or a bracket")

    def _call(self, name: Token) -> Formula:
        if name.text not in FUNCTIONS:
            raise Refusal(f"the function {name} is not among {', '.join(FUNCTIONS)}", name.offset)
        if not self._take("["):
            raise self._expected(f"'[' after {name.text}")
        self._enter(name)
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        self._leave("]", "',' or ']'")
        function, counts = FUNCTIONS[name.text]
        if len(arguments) not in counts:
            raise Refusal(f"{name.text} is not supported with {len(arguments)} argument(s)", name.offset)
        return _applied(name, function, *arguments)
