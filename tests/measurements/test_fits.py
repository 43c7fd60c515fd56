import numpy as np
import pytest

from sage_heisenberg import ConvergenceError, HeisenbergModel, fit_couplings, plot_fit

T = np.geomspace(2, 300, 30)
TRIMER = HeisenbergModel([(1, 2, "Ja"), (2, 3, "Ja"), (1, 3, "Jb")], site_spin=[2.5, 1, 2.5], convention="-2J")
DIMER = HeisenbergModel([(1, 2, "J")])


def lab(model, g=2, **values):
    return model.subs(values).thermodynamics().in_lab_units("cm-1", g)


def test_couplings_g_tip_and_impurity_come_back():
    chi_T = 0.97 * lab(TRIMER, 2.1, Ja=-6, Jb=2).chi_T(T) + 0.03 * lab(TRIMER, 2.1, Ja=0, Jb=0).chi_T(T) + 4e-4 * T
    fit = fit_couplings(TRIMER, {"T": T, "chi": chi_T / T}, {"Ja": -3, "Jb": 1, "g": 2, "tip": 0, "impurity": 0.01})
    assert fit.values == pytest.approx({"Ja": -6, "Jb": 2, "g": 2.1, "tip": 4e-4, "impurity": 0.03}, rel=1e-4)


def test_magnetisation():
    kelvins, teslas = np.repeat([2, 5], 8), np.tile(np.arange(8.0), 2)
    data = {"T": kelvins, "B": teslas, "M": lab(TRIMER, Ja=-1, Jb=0.3).magnetisation(kelvins, teslas)}
    fit = fit_couplings(TRIMER, data, {"Ja": -2, "Jb": 0, "g": 2.2})
    assert fit.values == pytest.approx({"Ja": -1, "Jb": 0.3, "g": 2}, rel=1e-5)
    assert plot_fit(fit).axes[1].get_xlabel() == "B (T)"


def test_standard_errors_match_the_scatter():
    clean, noise = lab(DIMER, J=50).chi_T(T), np.random.default_rng(0).normal(0, 0.005, (60, len(T)))
    fits = [fit_couplings(DIMER, (T, clean + row), {"J": 30, "g": 2}, starts=1) for row in noise]
    for name in ("J", "g"):
        assert np.std([f.values[name] for f in fits]) == pytest.approx(
            np.mean([f.errors[name] for f in fits]), rel=0.25
        )


def test_ambiguity_is_reported():
    chain = HeisenbergModel([(1, 2, "a"), (2, 3, "b")], site_spin=1)
    with pytest.warns(UserWarning, match="a = 30, b = 10 fit equally well"):
        fit_couplings(chain, (T, lab(chain, a=10, b=30).chi_T(T)), {"a": 8, "b": 20})
    with pytest.warns(UserWarning, match="do not determine a"):
        fit_couplings(HeisenbergModel([(1, 2, "a"), (1, 2, "b")]), (T, lab(DIMER, J=50).chi_T(T)), {"a": 8, "b": 20})


def test_refusals():
    data = T, lab(DIMER, J=50).chi_T(T)
    with pytest.raises(ConvergenceError, match="did not converge"):
        fit_couplings(DIMER, data, {"J": 1}, max_evaluations=2)
    for start in ({}, {"K": 1}, {"g": 2}):
        with pytest.raises(ValueError, match="names no coupling"):
            fit_couplings(DIMER, data, start)
    with pytest.raises(ValueError, match="fewer points than parameters"):
        fit_couplings(DIMER, ([10], [0.1]), {"J": 1, "g": 2})
