"""The limits that keep undecidable or hopeless searches finite."""

from dataclasses import dataclass, fields
from numbers import Integral

from .errors import LimitError
from .sage_types import Argument


def integer(value: Argument, name: str, least: int | None = None) -> int:
    """Return the argument called ``name`` as an ``int``, or say what is wrong with it."""
    try:
        is_integer = isinstance(value, Integral) or value.denominator() == 1
    except (AttributeError, TypeError):
        is_integer = False
    try:
        result = int(value) if is_integer and int(value) == value else None
    except TypeError:
        result = None
    if result is None:
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if least is not None and result < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return result


@dataclass(frozen=True)
class Limits:
    """The keywords that the solver methods share; doc/limits.rst explains them."""

    max_shifts: int = 250
    max_work: int = 10**6
    max_gap: int = 10**4
    max_window: int = 2000
    max_degree: int = 64
    max_slope: int = 200
    max_ramification: int = 1000
    max_combinations: int = 1000
    max_precision: int = 10**5
    max_cancellation: int = 3000
    max_derivative: int = 100
    max_orders: int = 100
    max_steps: int = 5000
    max_terms: int = 10**6
    max_summands: int = 600
    max_seconds: int = 4

    def allow(self, name: str, amount: float, what: str) -> None:
        """``what`` is a phrase with a place for the amount."""
        if amount > getattr(self, name):
            spelled = f"{amount:.0f}" if amount < 10**12 else "over 10^12"
            raise LimitError(f"{what.format(spelled)}, more than {name}={getattr(self, name)}; raise {name} to go on")

    def allow_precision(self, bits: float) -> None:
        self.allow("max_precision", bits, "this needs a working precision of {} bits")

    def allow_ramification(self, ramification: int) -> None:
        if ramification > self.max_ramification:
            raise LimitError(
                f"this needs series in the root of order {ramification} of the variable, more than "
                f"max_ramification={self.max_ramification}; raise max_ramification to go on"
            )

    def allow_degree(self, degree: int, what: str) -> None:
        if degree > self.max_degree:
            raise LimitError(
                f"{what} may need a field of degree {degree}, more than max_degree={self.max_degree}; "
                "raise max_degree to go on"
            )

    @classmethod
    def from_keywords(cls, keywords: dict[str, int]) -> "Limits":
        names = [field.name for field in fields(cls)]
        for name in keywords:
            if name not in names:
                raise TypeError(f"unknown keyword {name!r}; the limits are {', '.join(names)}")
        return cls(**{name: integer(value, name, 0) for name, value in keywords.items()})
