"""The time that Sage takes to build the numbers of a result from their numerators and denominators."""

import time

from sage.all import QQ


def _numbers(result):
    if isinstance(result, list | tuple):
        for item in result:
            yield from _numbers(item)
    elif result:
        yield result


def _parts(number):
    field, denominator = number.parent(), number.denominator()
    if field is QQ:
        return number.numerator().__truediv__, denominator
    if hasattr(field, "ring"):
        return field, number.numerator(), denominator
    return (number * denominator).__mul__, field(~denominator)


def floor_time(result):
    """Conjugates share their gcds, so only the first extension field counts."""
    numbers = list(_numbers(result))
    fields = (QQ, next((number.parent() for number in numbers if number.parent() is not QQ), QQ))
    calls, times = [_parts(number) for number in numbers if number.parent() in fields], []
    for _ in range(3):
        start = time.perf_counter()
        for build, *arguments in calls:
            build(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)
