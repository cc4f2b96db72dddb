"""The examples in the README and docs/ run, and print what they say. "..." stands for anything."""

import contextlib
import doctest
import io
import re
import shlex
import shutil

import pytest

from tests import pictures
from tests.support import ROOT
from zxcut import rules
from zxcut.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NEED_A_PEER = ("cross-checking.md", "compilers.md", "decoding.md")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_examples(page, folder, monkeypatch):
    """Returns how many there were."""
    if page.parent.name != "tutorials":  # those must run with no clone
        shutil.copytree(ROOT / "data", folder / "data")
    monkeypatch.chdir(folder)
    count, scope = 0, {}
    for language, block in re.findall(
        r"^```(pycon|console)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    ):
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, scope, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            count, scope = count + len(test.examples), test.globs
        for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            program, *arguments = shlex.split(command)
            with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(output):
                main(arguments)
            assert program == "zxcut"
            assert doctest.OutputChecker().check_output(expected, output.getvalue(), FLAGS), (
                f"{command}\n{output.getvalue()}"
            )
            count += 1
    return count


@pytest.mark.parametrize("page", [page for page in PAGES if page.name not in NEED_A_PEER], ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    assert run_examples(page, tmp_path, monkeypatch) == len(re.findall(r"^(?:>>>|\$) ", text, re.MULTILINE))
    assert "```python" not in text, "write Python examples as pycon, so that they run"


def sections(page):
    """The anchors of its headings, as GitHub spells them."""
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not section or section in sections(path), f"{target}#{section}"
    assert page.name == "README.md" or page.relative_to(ROOT).as_posix() in PAGES[0].read_text("utf-8")


def test_ci_runs_the_readmes_test_command():
    assert (ROOT / ".ci" / "run").read_text().splitlines()[-1] in PAGES[0].read_text("utf-8")


def test_each_rule_has_a_picture_that_is_current():
    assert set(pictures.RULE_EXAMPLES) == set(rules.__all__) - {"Rule"}
    for name, svg in pictures.pictures():
        assert (ROOT / "docs" / "images" / name).read_text("utf-8") == svg, "run tox -e pictures"


def test_the_architecture_page_names_files_that_exist():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs" / "dev" / "architecture.md").read_text("utf-8"))
    assert named
    assert [name for name in named if not (ROOT / "zxcut" / name).exists() and not (ROOT / name).exists()] == []
