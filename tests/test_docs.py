"""The README, the notebooks and the demo run, and every public name has an example."""

import importlib
import inspect
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from sage_egsolve.limits import Limits

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(autouse=True)
def sage_on_path(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def test_readme(tmp_path):
    blocks = re.findall(r"```\n(sage:.*?)```", (ROOT / "README.md").read_text(), re.S)
    lines = "".join(blocks).splitlines()
    (tmp_path / "readme.rst").write_text("Examples::\n\n" + "".join(f"    {line}\n" for line in lines))
    result = subprocess.run(["sage", "-t", "readme.rst"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert (
        int(re.search(r"\[(\d+) tests", result.stdout).group(1)) >= sum(line.startswith("sage:") for line in lines) > 5
    )


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "doc" / "notebooks").glob("*.ipynb")))
def test_notebooks_run_and_show_mathematics(name):
    notebook = nbformat.read(ROOT / "doc" / "notebooks" / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": ROOT / "doc" / "notebooks"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("text/latex" in output.get("data", {}) for output in outputs) >= 2


def test_demo():
    output = subprocess.run(
        [sys.executable, ROOT / "doc" / "demo.py"], capture_output=True, text=True, check=True
    ).stdout
    assert all(term in output for term in ("16157/720*x^5", "6949/360*x^5", "14173/720*x^5", "x^(-1/60)", "x^(11/60)"))
    assert "exp(-2/3*x^(-3/2))*x^(1/4)*(1 - 5/48*x^(3/2) + 385/4608*x^3" in output
    assert "[1.104753255289868593" in output and int(re.search(r"\+/- [\d.]+e-(\d+)", output).group(1)) > 60


def test_every_public_name_has_an_example():
    paths = re.findall(r"^\.\. auto\w+:: ([\w.]+)", (ROOT / "doc" / "reference.rst").read_text(), re.M)
    values = [getattr(importlib.import_module(p.rpartition(".")[0]), p.rpartition(".")[2]) for p in paths]
    classes = {base for value in values if inspect.isclass(value) for base in value.__mro__}
    ours = [cls for cls in classes if cls.__module__.startswith("sage_egsolve")]
    methods = [f for cls in ours for name, f in vars(cls).items() if inspect.isfunction(f) and name[0] != "_"]
    methods = [f for f in methods if f.__module__.startswith("sage_egsolve")]
    assert len(methods) > 70
    assert [value.__qualname__ for value in values + methods if "sage: " not in (value.__doc__ or "")] == []


def test_the_manual_states_the_default_limits():
    stated = re.findall(r"\* - ``(max_\w+)``\n +- (\d+)", (ROOT / "doc" / "limits.rst").read_text())
    assert {name: int(value) for name, value in stated} == vars(Limits())


@pytest.mark.parametrize("launcher", [["sage"], [sys.executable, "-m", "sage.cli"]], ids=["classic", "new"])
def test_the_commands_for_your_own_sage(launcher, tmp_path):
    if launcher[-1] == "sage.cli" and find_spec("sage.cli") is None:
        pytest.skip("this release of Sage lacks the new launcher")
    install, test = re.findall(r'^sage -c "(.*)"', (ROOT / "README.md").read_text(), re.M)
    (tmp_path / "sample.py").write_text('"""\nsage: 2 + 2\n4\n"""\n')
    program = install.replace("'install', '.'", "'--version'") + "; " + test.replace("sage_egsolve", "sample.py")
    output = subprocess.run([*launcher, "-c", program], cwd=tmp_path, capture_output=True, text=True).stdout
    assert sys.prefix in output and "All tests passed" in output
    assert install in (ROOT / "sage_egsolve" / "_sage_check.py").read_text()
