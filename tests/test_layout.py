"""Imports run one way, in the order of the table in doc/development.rst."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "sage_egsolve"


def imports(path):
    """The modules of the package that a file imports when it runs, as tuples of names."""
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*folder[: len(folder) - node.level + 1], *(node.module.split(".") if node.module else ()))
            yield from [(*base, alias.name) for alias in node.names] if PACKAGE.joinpath(*base).is_dir() else [base]


GRAPH = {path.relative_to(PACKAGE).with_suffix("").parts: set(imports(path)) for path in PACKAGE.rglob("*.py")}


def test_a_room_imports_only_earlier_rooms():
    rooms = re.findall(r"^   \* - ``(\w+)``", (ROOT / "doc" / "development.rst").read_text(), re.M)
    assert set(rooms) == {module[0] for module in GRAPH if len(module) > 1}
    edges = [(a, b) for a, targets in GRAPH.items() for b in targets if len(a) > 1 and len(b) > 1]
    assert len(edges) > 100
    assert [(a, b) for a, b in edges if rooms.index(b[0]) > rooms.index(a[0])] == []


def test_no_circle_of_imports():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(GRAPH)
