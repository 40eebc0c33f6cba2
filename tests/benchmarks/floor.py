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
    calls, times = list(map(_parts, _numbers(result))), []
    for _ in range(3):
        start = time.perf_counter()
        for build, *arguments in calls:
            build(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)
