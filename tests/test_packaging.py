"""The package installs by itself, runs outside the checkout, and says what is missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True, **options).stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the sources, so that a build leaves nothing in the checkout."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT / "sage_egsolve", copy / "sage_egsolve", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    run(sys.executable, "-m", "pip", "wheel", "--wheel-dir", source.parent / "wheels", source)
    (only,) = (source.parent / "wheels").iterdir()
    return only


def git_url(source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [wheel, git_url])
def test_installs_without_sage_and_runs_outside_the_checkout(source, requirement, tmp_path):
    target = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--target", target, requirement(source))
    assert {path.name.partition("-")[0] for path in target.iterdir()} == {"sage_egsolve"}
    shutil.copy(ROOT / "doc" / "demo.py", tmp_path)
    program = "import demo, sage_egsolve; print(sage_egsolve.__file__)"
    output = run(sys.executable, "-c", program, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(target)})
    assert "16157/720*x^5" in output and str(target) in output


@pytest.mark.parametrize("version, cause", [(None, "none was found"), ("9.5", "9.5 is too old")])
def test_import_says_what_to_install(source, version, cause):
    if version:
        (source / "sage").mkdir()
        (source / "sage" / "version.py").write_text(f"version = {version!r}\n")
    command = [sys.executable, "-S", "-E", "-c", "import sage_egsolve"]
    error = subprocess.run(command, cwd=source, capture_output=True, text=True).stderr
    assert "ImportError" in error and cause in error and "passagemath" in error
