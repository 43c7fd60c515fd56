import json

import pytest

from sage_heisenberg import HeisenbergRing, load_result
from sage_heisenberg.cli.main import main


def test_what_thermo_writes_is_fitted_back(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        main(
            ["thermo", "--sites", "4", "--j", "20", "--unit", "K", "--g", "2.1", "--temperatures", "2:300:20", "--json"]
        )
        == 0
    )
    rows = [f"{point['temperature']},{point['chi_T']}" for point in json.loads(capfd.readouterr().out)["points"]]
    (tmp_path / "curve.csv").write_text("\n".join(["T (K),chiT (cm3 K/mol)", *rows]))
    line = "fit --sites 4 --j J --unit K --data curve.csv --start J=5 g=2 --json --plot fit.png --output fit.json"
    assert main(line.split()) == 0
    values = json.loads(capfd.readouterr().out)["values"]
    assert values == pytest.approx({"J": 20, "g": 2.1}) and load_result("fit.json").values == values
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_sampled_curves_have_errors(tmp_path, capfd):
    assert main([*["thermo", "--sites", "8", "--samples", "3", "--csv", "--output"], str(tmp_path / "t.json")]) == 0
    assert "specific_heat,specific_heat_error" in capfd.readouterr().out
    assert load_result(tmp_path / "t.json").energy(1) == pytest.approx(HeisenbergRing(8).thermodynamics(3).energy(1))


@pytest.mark.parametrize("more, cause", [("--temperatures -1", "negative"), ("--unit eV", "eV"), ("--g 2", "--unit")])
def test_refusals(more, cause, capfd):
    assert main(f"thermo --sites 4 {more}".split()) == 2
    assert cause in capfd.readouterr().err
