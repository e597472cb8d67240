"""The manual's examples run, and its links and keys are real."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import turnback
from tests.files import run
from turnback.readers.settings.schema import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for code in blocks(page, "python"):
        exec(code, {})
        assert capsys.readouterr().out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
@pytest.mark.slow
def test_commands(page, tmp_path):
    """Each is run as it is written. The README's first command is left to the next test."""
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "cp":
            shutil.copy(*(tmp_path / name for name in arguments))
        elif program == "turnback":
            done = run(*arguments, cwd=tmp_path)
            assert done.returncode == 0, f"{line}\n{done.stderr}"


@pytest.mark.slow
def test_the_readme_shows_real_output():
    """The search may end on a slightly different day on another kind of processor, so figures are held to 2%."""
    command = blocks(PAGES[0], "sh")[0].splitlines()[0].split("bin/turnback")[-1]
    printed, number = " ".join(run(*shlex.split(command)).stdout.split()), r"\d[\d,.]*\d|\d"
    for paragraph in blocks(PAGES[0], "text")[0].split("\n\n"):
        shown = " ".join(paragraph.split())
        found = re.search(f"({number})".join(map(re.escape, re.split(number, shown))), printed)
        ours, theirs = (
            [float(n.replace(",", "")) for n in each] for each in (found.groups(), re.findall(number, shown))
        )
        assert ours == pytest.approx(theirs, rel=0.02, abs=0.3)


def test_the_scenario_page(tmp_path):
    page = ROOT / "docs" / "scenario.md"
    path = turnback.init(tmp_path).scenario
    path.write_text(blocks(page, "toml")[0])
    assert turnback.plan(turnback.load(path)).status == "optimal"
    settings = turnback.load().settings
    keys = {
        f"{group}.{key}" for group in Settings.model_fields if group != "format" for key, _ in getattr(settings, group)
    }
    rows = [line.split("|")[1] for line in page.read_text("utf-8").splitlines() if line.startswith("| `")]
    assert set(re.findall(r"`(\w+\.\w+)`", " ".join(rows))) == keys


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
