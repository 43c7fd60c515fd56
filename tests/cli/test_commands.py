import csv
import io
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction

import pytest

from sage_heisenberg import HeisenbergRing, SymmetryOperators, load_result, permutation_basis, set_memory_limit
from sage_heisenberg.cli.main import main
from sage_heisenberg.cli.report import spreadsheet_cell

COMMAND = [sys.executable, "-m", "sage_heisenberg"]


@pytest.fixture
def run(capfd):
    def printed(line, *more):
        assert main([*line.split(), *map(str, more)]) == 0
        out, err = capfd.readouterr()
        assert err == ""
        return out

    yield printed
    set_memory_limit(None)


def test_the_main_job(run):
    data = json.loads(run("decompose --sites 8 --group dihedral --json"))
    assert data["parts"] == 764 and sum(block["dimension"] for block in data["blocks"]) == 2**8
    assert {"character": "1a", "shape": [8], "parts": 1, "spin": 4, "dimension": 9} in data["blocks"]


def test_decompose_with_generators_letters_and_output(run, tmp_path):
    text = run("decompose --sites 5 --group (1,2,3),(1,2)(4,5) --letters 3 --output", tmp_path / "parts.json")
    assert "(2,2,1)" in text and "(2,1,1,1)" not in text and "add up to 243" in text
    e = SymmetryOperators(5).character_idempotent("(1,2,3),(1,2)(4,5)", "2a")
    assert load_result(tmp_path / "parts.json")["2a"] == e.decompose(K=3)


def test_basis(run, tmp_path):
    assert "[5, 3, 6, 1, 2, 4, 7]" in run("basis --shape 4,2,1 --output", tmp_path / "basis.json")
    assert load_result(tmp_path / "basis.json") == permutation_basis([4, 2, 1])
    assert json.loads(run("basis --shape 2,2 --json"))["permutations"][-1] == [1, 3, 4, 2]


def test_subgroups(run):
    totals = json.loads(run("subgroups --sites 6 --json"))["totals"]
    assert totals == {"classes": 56, "subgroups": 1455, "characters": 317, "commutation_symmetries": 210}
    (row,) = csv.DictReader(
        io.StringIO(run("subgroups --sites 5 --no-solvable --transitive --order 60 --letters 2 --csv"))
    )
    assert (row["structure"], row["dimensions"]) == ("A5", "[6, 0, 0, 16, 10]")
    assert "0 classes" in run("subgroups --sites 3 --order 5")


def test_spectrum(run, tmp_path):
    levels = json.loads(run("spectrum --sites 6 --spin 0 --momentum 3 --exact --json"))["levels"]
    assert [level["minimal_polynomial"] for level in levels] == ["x^2 + 2*x - 9/4"] * 2
    run("spectrum --sites 6 --j2 -1/2 --letters 3 --output", tmp_path / "s.json", "--plot", tmp_path / "s.svg")
    assert load_result(tmp_path / "s.json") == HeisenbergRing(6, J2=Fraction(-1, 2), K=3).spectrum()
    assert "<svg" in (tmp_path / "s.svg").read_text()
    (tmp_path / "chain.txt").write_text("0 1\n1 2\n2 3\n")
    assert "-1.616025403" in run("spectrum --lowest 1 --output", tmp_path / "s.csv", "--bonds", tmp_path / "chain.txt")
    assert [row["irrep"] for row in csv.DictReader((tmp_path / "s.csv").read_text().splitlines())] == ["chi_1a"]


@pytest.mark.parametrize(
    ("line", "nothing"),
    [("subgroups --sites 3", "--order 5"), ("spectrum --sites 4 --exact", "--spin 2 --momentum 1")],
)
def test_a_csv_file_without_rows_keeps_its_header(line, nothing, run):
    assert run(f"{line} {nothing} --csv").splitlines() == run(f"{line} --csv").splitlines()[:1]


def test_the_bond_file_is_never_overwritten(tmp_path, capfd):
    (bonds := tmp_path / "bonds.csv").write_text("1,2\n")
    assert main(["spectrum", "--bonds", str(bonds), "--output", f"{tmp_path}/./bonds.csv"]) == 2
    assert "same file" in capfd.readouterr().err and bonds.read_text() == "1,2\n"


def test_text_stays_text_in_a_spreadsheet():
    cells = ["=1+1", "-x", "(1,2)", "1/2", "1", "C2", (4, 2), -1.5]
    assert list(map(spreadsheet_cell, cells)) == ["'=1+1", "'-x", "'(1,2)", "'1/2", "'1", "C2", "[4, 2]", -1.5]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("decompose --sites 4 --group (1,5)", "moves the point 5"),
        ("decompose --sites 4 --group (1,1)", "not a permutation"),
        ("decompose --sites 4 --group Exec('ls')", "not a group"),
        ("decompose --sites 0 --group cyclic", "positive"),
        ("decompose --sites 16 --group cyclic", "memory"),
        ("decompose --sites 1000000000 --group cyclic", "memory"),
        ("basis --shape 1,2", "not a partition"),
        ("basis --shape 4,3,2,1 --memory 1MB", "limit is 1.0 MB"),
        ("subgroups --sites 14", "limit N = 13"),
        ("spectrum --sites 6 --spin 1/2", "impossible"),
        ("spectrum --sites 6 --j2 nan", "finite"),
        ("spectrum --sites 60", "memory"),
        ("spectrum --bonds missing.csv", "missing.csv: No such file"),
        ("spectrum --sites 4 --output missing/a.json", "folder does not exist"),
        ("spectrum --sites 4 --plot a.txt", ".png"),
        ("spectrum", "--sites"),
        ("", "required"),
    ],
)
def test_errors_are_one_line(line, cause, run, capfd):
    assert main(line.split()) == 2
    out, err = capfd.readouterr()
    assert out == "" and cause in err and err.count("\n") == 1


def test_progress_shows_on_a_terminal_and_ctrl_c_stops_a_solve():
    ours, theirs = pty.openpty()
    words = ["spectrum", "--sites", "28", "--spin", "0", "--lowest", "1", "--j2", "0.3", "--memory", "600MB", "--json"]
    with subprocess.Popen(
        COMMAND + words,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b" s: " not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # how a terminal says that its other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
        assert (process.wait(timeout=60), process.stdout.read()) == (130, b""), shown[-300:]
        assert shown.endswith(b"sage-heisenberg: interrupted\r\n")
    os.close(ours)
