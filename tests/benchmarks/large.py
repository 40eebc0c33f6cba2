"""Transition matrices of published systems."""

from functools import cache

from sage.all import QQ, Infinity

import research

from . import release

PATHS = {"drell-yan": [0, 1], "lee_3": [QQ((1, 2)), Infinity], "pap_1": [0, QQ((3, 13))]}


@cache
def system(name):
    """The matrix at eps = 1/101. That of drell-yan is in the format of Fuchsia, in the folder beside."""
    return research.fuchsia("../drell-yan/matrix" if name == "drell-yan" else name, QQ((1, 101)))


def transition(name, digits, path=None):
    return release.transition(system(name), path or PATHS[name], digits)


def by_release(name, digits):
    return release.by_release(system(name), PATHS[name], digits)
