"""The manual's examples run, on made-up recordings."""

import inspect
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

import annotator
import semctx
from semctx import classify, features
from semctx.config import load_config
from tests.builders import write
from tests.manual import run_examples

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = {
    name: getattr(p, name) for p in (annotator, classify, features, semctx) for name in p.__all__
}
PUBLIC["Model.predict"] = semctx.Model.predict


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_in(page):
    """Each block's language and code."""
    return re.findall(r"```(\w+)\n(.*?)```", text_of(page), re.DOTALL)


def anchors_in(page):
    titles = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, desk, cli):
    names = {}
    for language, code in examples_in(page):
        if language == "python":
            exec(code, names)
        elif code.startswith("# live/study.toml"):
            write(desk / "live" / "study.toml", code)
        elif language == "toml":
            load_config(write(desk / "example.toml", code))
        elif language == "sh":
            for command in re.findall(r"^ *semctx (.*)", code, re.MULTILINE):
                result = cli(*shlex.split(command, comments=True))
                assert result.exit_code == 0, f"{command}\n{result.output}"
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            assert anchor in anchors_in(target), link


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_is_documented_and_its_example_runs(name, desk):
    thing = PUBLIC[name]
    text = inspect.getdoc(thing)
    assert re.search(rf"`(\w+\.)*{name}\b", text_of(ROOT / "docs" / "api.md"))
    if inspect.isfunction(thing):
        section = re.search(r"Parameters\n-+\n(.*?)\n\nReturns\n-+\n", text, re.DOTALL)[1]
        described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(\w[^:\n]*)", section)))
        assert described == [p for p in inspect.signature(thing).parameters if p != "self"]
    if name != "demo":  # it is slow, so the demo's own test runs its example
        run_examples(thing)


@pytest.mark.parametrize(
    ("script", "arguments", "expected"),
    [
        ("clean_logs.py", ["logs", "Europe/Paris"], "12 labelled"),
        ("train_personal_model.py", ["recordings", "today.zip"], "walking"),
    ],
)
def test_the_example_scripts_run(script, arguments, expected, desk, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [script, *arguments])
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    assert expected in capsys.readouterr().out.splitlines()[-1]
