"""Runs every ``sage:`` example through Sage's doctester as part of pytest, and gates the long tests."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import sage_heisenberg  # noqa: F401 (starts Sage before any test imports a part of it)

ROOT = Path(__file__).parent
PROMPT = re.compile(r"^\s*sage: ", re.MULTILINE)
SKIPPING_TAG = re.compile(r"^\s*sage: .*#.*\b(needs|optional|not tested|not implemented|known bug|long time)\b.*", re.M)

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests that take minutes")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    items.sort(key=lambda item: not isinstance(item, Examples))  # they are one long piece, which should begin first
    if not config.getoption("--long"):
        for item in items:
            if item.get_closest_marker("long"):
                item.add_marker(pytest.mark.skip(reason="a long test; run it with --long"))


def pytest_collect_file(file_path, parent):
    documents = (
        file_path.suffix in (".md", ".rst")
        or file_path.match("*.py")
        and "sage_heisenberg" in file_path.relative_to(ROOT).parts
    )
    if documents and "_build" not in file_path.parts and PROMPT.search(file_path.read_text()):
        return ExampleFile.from_parent(parent, path=file_path)
    return None


class ExampleFile(pytest.File):
    def collect(self):
        examples = Examples.from_parent(self, name="examples")
        examples.add_marker(pytest.mark.xdist_group("examples"))
        yield examples


class Examples(pytest.Item):
    reports = {}

    def runtest(self):
        if not self.reports:
            # Starting Sage takes seconds, so one doctester serves all the selected files.
            self.reports.update(run_doctester([item.path for item in self.session.items if isinstance(item, Examples)]))
        text, report = self.path.read_text(), self.reports[self.path]
        passed = re.search(r"^ +\[(\d+) tests?, [\d.]+ ?s", report, re.MULTILINE)
        if not passed:
            pytest.fail(report, pytrace=False)
        if skipped := [match[0].strip() for match in SKIPPING_TAG.finditer(text)]:
            pytest.skip("examples may have been skipped: " + "; ".join(skipped))
        if int(passed[1]) != len(PROMPT.findall(text)):
            pytest.fail(f"only {passed[1]} of {len(PROMPT.findall(text))} examples ran\n{report}", pytrace=False)

    def reportinfo(self):
        return self.path, 0, f"examples in {self.path.name}"


def as_doctest_source(path):
    """Return the examples' text in a form that every version of the doctester reads, line for line."""
    text = path.read_text()
    if path.suffix == ".py":
        return text
    lines, fenced = [], False
    for line in text.splitlines():
        fence = line.startswith("```")
        fenced = line == "```sage" if fence else fenced
        lines.append("    " + line if fenced and not fence else "")
    return "r'''" + "\n".join(lines) + "\n'''\n"


def run_doctester(paths):
    with tempfile.TemporaryDirectory() as folder:
        copies = {path: Path(folder, re.sub(r"\W", "_", str(path.relative_to(ROOT))) + ".py") for path in paths}
        for path, copy in copies.items():
            copy.write_text(as_doctest_source(path))
        script = (
            "import json, sys, doctest_environment\n"
            "from sage.doctest.control import DocTestController, DocTestDefaults\n"
            "options = DocTestDefaults(environment='doctest_environment', force_lib=True,\n"
            "    optional={'sage'}, timeout=600, warn_long=0)\n"
            "DocTestController(options, json.loads(sys.argv[1])).run()"
        )
        search_path = os.pathsep.join([str(ROOT), str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")])
        output = subprocess.run(
            [sys.executable, "-c", script, json.dumps([str(copy) for copy in copies.values()])],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": search_path},
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ).stdout
    sections = re.split(r"^(?=\S.* --random-seed=\d+ .*\.py$)", output, flags=re.MULTILINE)
    return {
        path: next((section for section in sections if section.partition("\n")[0].endswith(copy.name)), output)
        for path, copy in copies.items()
    }
