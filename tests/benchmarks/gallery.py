"""Operators and paths from the examples of ore_algebra, read from its own modules and their documentation."""

import ast
import re
from functools import cache
from importlib import import_module

from sage.all import QQ, PolynomialRing, preparse, sage_eval

# For each method, the position of the path among its arguments.
_METHODS = {"numerical_transition_matrix": 0, "numerical_solution": 1}


def _statements(text):
    for source in re.findall(r"^ *sage: (.*(?:\n *\.\.\.\.: .*)*)", text, re.M):
        yield source, ast.parse(preparse(re.sub(r"\n *\.\.\.\.: ", "\n", source)))


def _names(tree, context):
    found = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, context)}
    imported = {node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias)}
    return found | imported if context is ast.Store else found


def _continuation(tree):
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return next((call for call in calls if getattr(call.func, "attr", None) in _METHODS), None)


def operator_and_path(module, word):
    """Of the first continuation after the word is mentioned. Only the statements that these two need are run."""
    statements = list(_statements(import_module(f"ore_algebra.{module}").__doc__))
    start = next(k for k, (source, _) in enumerate(statements) if word in source)
    stop, call = next(
        (k, call) for k, (_, tree) in enumerate(statements) if k >= start and (call := _continuation(tree))
    )
    wanted = ast.Tuple([call.func.value, call.args[_METHODS[call.func.attr]]], ast.Load())
    needed, kept = _names(wanted, ast.Load), []
    for _, tree in reversed(statements[:stop]):
        if needed & _names(tree, ast.Store):
            needed = needed - _names(tree, ast.Store) | _names(tree, ast.Load)
            kept.insert(0, ast.unparse(tree))
    return sage_eval(ast.unparse(wanted), cmds="\n".join(kept), preparse=False)


@cache
def example(module, word):
    """The coefficients of 1, d/dx, ..., and the path."""
    operator, path = operator_and_path(module, word)
    return [PolynomialRing(QQ, "x")(c.list()) for c in operator.numerator()], path
