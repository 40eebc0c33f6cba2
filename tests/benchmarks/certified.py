"""
Rows of certified numbers. Each run is in a process of its own, which has warmed up on other operators.

ore_algebra takes its tolerance as a hint only. It is given the largest power of 10 at which its radii meet our digits.
"""

from functools import cache, partial
from importlib.util import find_spec
from math import ceil, floor, isfinite

from sage.all import QQ

from .balls import digits_of
from .jobs import peer_algebra
from .release import warm_up, warming_equation
from .row import NO_PEER, Row, after
from .runs import fresh_run, in_child

_EXTENSIONS = ("binary_splitting_arb", "dac_sum_c", "eval_poly_at_int", "naive_sum_c")
_MOST_TRIES = 12


def peer_name():
    if NO_PEER:
        return "ore_algebra"
    count = sum(find_spec(f"ore_algebra.analytic.{name}") is not None for name in _EXTENSIONS)
    return f"ore_algebra, {'with' if count == len(_EXTENSIONS) else 'WITHOUT'} its compiled extensions"


def peer_monodromy(operator, tolerance):
    from ore_algebra.analytic.monodromy import monodromy_matrices

    return monodromy_matrices(operator, 0, tolerance)


def warm_up_peer():
    D, x = peer_algebra()
    operator = warming_equation(x * D, x)
    peer_monodromy(operator, 1e-10)
    operator.numerical_transition_matrix([0, QQ((1, 3))], 1e-10, algorithm="binsplit")


def _peer_job(job, exponent):
    return after(warm_up_peer, partial(job, QQ(10) ** -exponent))


def _reached(job, exponent):
    """The digits that the peer gives; ``None`` if it takes too long."""
    result = fresh_run(_peer_job(job, exponent)).result()
    return None if result is None else digits_of(result)


def needed_exponent(reached, digits):
    """A k for which ``reached(k)`` meets the digits, with less than one to spare or while k - 1 does not."""
    fails, passes, k = 0, None, digits
    for tries in range(1, _MOST_TRIES + 1):
        found = reached(k)
        if found is None:
            break
        fails, passes = (fails, k) if found >= digits else (k, passes)
        if digits <= found < digits + 1 or passes == fails + 1:
            break
        if passes is None:
            # Its radii fall in jumps, so the steps must grow.
            k += max(ceil(digits - found), tries) if isfinite(found) else k
        elif fails or found - digits >= k:
            k = (fails + passes) // 2
        else:
            k -= floor(found - digits)
    return passes or k


def against_peer(name, work, ours, peer, check, digits, least, goal, missing=None, inputs=None, **options):
    """``ours`` takes the digits, and ``peer`` a tolerance. ``inputs`` fills the caches from which both build."""

    @cache
    def exponent():
        return in_child(needed_exponent, partial(_reached, peer), digits)

    def prepare():
        if inputs:
            inputs()
        warm_up_peer()
        print(f"  the peer is asked for 1e-{exponent()}", flush=True)

    def is_right(own, theirs):
        return digits_of(own) >= digits and (theirs is None or (digits_of(theirs) >= digits and check(own, theirs)))

    return Row(
        name, f"{work}, {digits} digits", peer_name(),
        after(warm_up, partial(ours, digits)), lambda scale: _peer_job(peer, exponent())(scale), is_right, least, goal,
        missing=NO_PEER or missing, is_fresh=True, prepare=prepare, **options,
    )  # fmt: skip


def alone(name, work, job, check, digits, **options):
    """``job`` takes the digits."""
    return Row(
        name, f"{work}, {digits} digits", "", after(warm_up, partial(job, digits)), None,
        lambda ours, _: digits_of(ours) >= digits and check(ours), is_fresh=True, **options,
    )  # fmt: skip


def against_itself(name, work, against, jobs, digits, check, **options):
    """Two jobs, with the digits that each takes."""
    ours, other = (after(warm_up, partial(job, count)) for job, count in zip(jobs, digits))

    def is_right(*results):
        return all(r is not None and digits_of(r) >= count for r, count in zip(results, digits)) and check(*results)

    return Row(
        name, f"{work}, {digits[0]} digits", against, ours, other, is_right, is_speedup=False, is_fresh=True, **options
    )
