"""What the command is given: a folder, and the repository's address."""

import os
import subprocess
import sys

import pytest
import yaml

import folder
from launch import Repository
from project import ROOT
from refusal import Refused


def build(*arguments, **environment):
    command = [sys.executable, ROOT / "tools/site", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.mark.parametrize(
    "address",
    ["https://github.com/a/b.c", "https://github.com/a/b.c.git/", "git@github.com:a/b.c.git"],
)
def test_github_gets_both_links(address):
    assert Repository.at(address, "v/2").links("notebooks/x.ipynb") == {
        "Binder": "https://mybinder.org/v2/gh/a/b.c/v%2F2?urlpath=lab/tree/notebooks/x.ipynb",
        "Colab": "https://colab.research.google.com/github/a/b.c/blob/v%2F2/notebooks/x.ipynb",
    }


def test_another_host_gets_binder_alone():
    assert Repository.at("https://git.example.org/a/b/c", "main").links("x.ipynb") == {
        "Binder": "https://mybinder.org/v2/git/https%3A%2F%2Fgit.example.org%2Fa%2Fb%2Fc/main"
        "?urlpath=lab/tree/x.ipynb"
    }


@pytest.mark.parametrize(
    "address",
    [
        "a/b",
        "https://github.com/a",
        "https://github.com/a/b/tree/main",
        "https://me:secret@github.com/a/b",
        'https://github.com/a/b"><b>',
    ],
)
def test_anything_else_is_refused(address):
    with pytest.raises(Refused, match="OWNER/REPO"):
        Repository.at(address, "main")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "environment", "cause"),
    [
        (["--only", "99"], {}, "no notebook's name begins with '99'"),
        ([], {"MCLIB_CHROMIUM": "no-such-browser"}, "need Chromium or Chrome"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, environment, cause, tmp_path):
    run = build(tmp_path / "out", *arguments, **environment)
    assert (run.returncode, cause in run.stderr, "Traceback" in run.stderr) == (1, True, False)
    assert not (tmp_path / "out").exists()


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(Refused, match="holds other files"):
        folder.claim(tmp_path)
    with pytest.raises(Refused, match="is a file"):
        folder.claim(tmp_path / "index.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_build_removes_only_what_the_first_wrote(tmp_path):
    out = tmp_path / "out"
    for name in ("first", "second"):
        folder.claim(out)
        (out / folder.FRAMES / name).mkdir(parents=True)
        (out / f"mine_{name}.txt").touch()
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.html").touch()
        folder.replace(tmp_path / name, out, {name})
    kept = {path.name for path in out.rglob("*")} - {folder.LIST, folder.FRAMES}
    assert kept == {"second", "second.html", "mine_first.txt", "mine_second.txt"}


def test_the_workflow_publishes_what_it_builds_with_the_address():
    jobs = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_bytes())["jobs"]
    *_, building, uploading = jobs["build"]["steps"]
    _, _, out, option, address, *_ = building["run"].split()
    assert (option, address) == ("--repository", '"$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"')
    assert uploading["with"]["path"] == out
    assert f"{out}/" in (ROOT / ".gitignore").read_text().split()
