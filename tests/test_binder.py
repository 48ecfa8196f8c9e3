"""What Binder and conda are told to build."""

import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.specifiers import SpecifierSet

from project import ROOT

CONDA_NAMES = {"matplotlib-base": "matplotlib"}  # the same package, without Qt
ENVIRONMENT = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]


def test_conda_gets_the_packages_and_bounds_that_pip_gets():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    python, pip, *packages = ENVIRONMENT
    assert pip == "pip"
    assert python.removeprefix("python=") in SpecifierSet(project["requires-python"])
    parts = [package.partition(">=") for package in packages]
    as_pip = {CONDA_NAMES.get(name, name) + sign + bound for name, sign, bound in parts}
    assert as_pip == set(project["dependencies"])


def test_binder_gets_the_same_environment_as_conda():
    assert (ROOT / "binder/environment.yml").read_bytes() == (ROOT / "environment.yml").read_bytes()


def test_the_hosted_workflow_has_binders_python():
    workflow = yaml.safe_load((ROOT / ".github/workflows/checks.yml").read_bytes())
    pythons = workflow["jobs"]["checks"]["strategy"]["matrix"]["python"]
    assert ENVIRONMENT[0].removeprefix("python=") in pythons


def dockerfile(folder):
    command = [sys.executable, "-m", "repo2docker", "--no-build", "--user-id=1000",
               "--user-name=student", str(folder)]  # fmt: skip
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    return run.stdout + run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="repo2docker does not run on Windows")
def test_repo2docker_uses_our_environment_and_post_build(tmp_path):
    python = ENVIRONMENT[0].removeprefix("python=")
    wanted = ['--file "binder/environment.yml"', "RUN ./binder/postBuild", f"for python={python}"]
    printed = dockerfile(ROOT)
    assert [line for line in wanted if line not in printed] == []

    # Without a copy in binder/, it succeeds all the same and ignores the environment.
    shutil.copy(ROOT / "environment.yml", tmp_path)
    shutil.copytree(ROOT / "binder", tmp_path / "binder", ignore=lambda *_: ["environment.yml"])
    assert wanted[0] not in dockerfile(tmp_path)
