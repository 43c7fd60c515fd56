"""Help and mistakes are answered before Sage starts."""

import os
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

import pytest

import sage_heisenberg
from sage_heisenberg.cli import options
from sage_heisenberg.groups.finite_groups import GROUP_NAMES

SCRIPT = "import sys\nfrom sage_heisenberg.cli.main import main\nsys.exit(main())\n"


def without_libraries(*words, folder):
    """Run Python where neither Sage nor NumPy can be found."""
    search_path = os.pathsep.join([str(folder), str(Path(sage_heisenberg.__file__).parent.parent)])
    environment = os.environ | {"PYTHONPATH": search_path, "COLUMNS": "200"}
    return subprocess.run([sys.executable, "-S", *words], capture_output=True, text=True, env=environment, cwd=folder)


@pytest.mark.parametrize("command", [["-m", "sage_heisenberg"], ["-msage_heisenberg"], ["sage-heisenberg"]])
def test_help_and_mistakes_need_no_sage(command, tmp_path):
    (tmp_path / "sage-heisenberg").write_text(SCRIPT)
    shown = without_libraries(*command, "decompose", "--help", folder=tmp_path)
    assert shown.returncode == 0 and ", ".join(GROUP_NAMES) in shown.stdout
    assert without_libraries(*command, "--version", folder=tmp_path).stdout.strip() == sage_heisenberg.__version__
    mistake = without_libraries(*command, "spectrum", "--sights", "4", folder=tmp_path)
    assert mistake.returncode == 2 and "--sights" in mistake.stderr and mistake.stderr.count("\n") == 1


def test_another_program_keeps_its_options_and_starts_sage(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "__init__.py").write_text("import sage_heisenberg\n")
    for words in (["-m", "study", "sage_heisenberg", "--help"], ["study/__init__.py", "--help"]):
        assert "needs SageMath" in without_libraries(*words, folder=tmp_path).stderr


@pytest.mark.parametrize(
    ("jobs", "worthwhile", "size"), [(None, False, 0), (None, True, 4), (1, True, 0), (3, True, 3)]
)
def test_a_worthwhile_job_gets_every_core_unless_told_otherwise(jobs, worthwhile, size, monkeypatch):
    monkeypatch.setattr(options, "usable_cores", lambda: 4)
    with options.workers(Namespace(jobs=jobs, scheduler=None), worthwhile) as executor:
        assert getattr(executor, "_max_workers", 0) == size
