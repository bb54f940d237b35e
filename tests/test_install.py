"""graphscale works when it is installed outside the checkout, with only the dependencies that it declares."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.services import need
from tests.view.test_view import DEMO, scene_in, star_of

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("install")]

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with an empty virtual environment."""
    folder = tmp_path_factory.mktemp("install")
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=folder)
    return folder


def check_installed(home, requirement, work):
    """The dependencies stay from one installation to the next, and graphscale does not."""
    pip = [*PIP, "--python", home / "venv" / "bin" / "python"]
    run(*pip, "uninstall", "--yes", "graphscale", cwd=home)
    script = home / "venv" / "bin" / "graphscale"
    assert not script.exists()
    run(*pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", requirement, cwd=home)
    for path in DEMO:
        shutil.copy(path, work)
    run(script, "materialize", "ontology.ttl", "data.ttl", "--store", "kb", cwd=work)
    run(script, "view", "--store", "kb", "-o", "page.html", cwd=work)
    assert star_of(scene_in(work / "page.html"), "surgery2")["title"] == ["NeedsBloodTest", "Surgery"]


def test_from_a_wheel(home, tmp_path):
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", home, ROOT, cwd=home)
    [wheel] = home.glob("graphscale-*.whl")
    assets = (ROOT / "graphscale" / "view" / "assets").rglob("*.*")
    with zipfile.ZipFile(wheel) as archive:
        assert {path.relative_to(ROOT).as_posix() for path in assets} <= set(archive.namelist())
    check_installed(home, wheel, tmp_path)


def test_from_a_git_url(home, tmp_path):
    """This installs the last commit."""
    need(shutil.which("git") and (ROOT / ".git").exists(), "git and a git checkout")
    check_installed(home, f"git+{ROOT.as_uri()}", tmp_path)
