"""The manual's examples run, and its links lead somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from graphscale.cli.main import execute

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = re.compile(r"^```(console|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name(page):
    return page.name


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLES.search(page.read_text())], ids=name)
def test_examples(page, tmp_path, monkeypatch):
    """A page's blocks run in order, in one folder."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for kind, block in EXAMPLES.findall(page.read_text()):
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, clear_globs=False).failed
            names = example.globs
            continue
        for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            run = subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True)
            assert (run.returncode, run.stdout) == (0, expected), f"{command}\n{run.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def test_every_option_is_documented(capsys):
    manual = (ROOT / "docs" / "command-line.md").read_text()
    for module in (ROOT / "graphscale" / "cli" / "commands").glob("[!_]*.py"):
        with pytest.raises(SystemExit):
            execute([module.stem, "--help"])
        options = set(re.findall(r"--[a-z-]+", capsys.readouterr().out.partition("\n\n")[0]))
        assert [word for word in (f"graphscale {module.stem}", *options) if word not in manual] == []
