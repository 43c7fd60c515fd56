import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_heisenberg import load_result, read_curve, save_result
from sage_heisenberg.magnets.readers.curves import read_curves

T, CHI_T = [2.5, 20.0, 300.0], [0.125, 1.75, 3.0]
MOLAR_MAGNETON = 5584.94  # N_A μ_B in emu/mol


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("curves") / "curve.csv"


def read(path, text, encoding="utf-8", **options):
    path.write_bytes(text.encode(encoding))
    return read_curve(path, **options)


def points(curve):
    return np.transpose([curve.temperatures, curve.fields, curve.values]).tolist()


def assert_is_the_curve(curve):
    assert (curve.quantity, curve.errors) == ("chi_T", None)
    assert [curve.temperatures.tolist(), curve.values.tolist(), curve.fields.tolist()] == [T, CHI_T, [0, 0, 0]]


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "   "])
@pytest.mark.parametrize(
    "headers",
    [
        ("T (K)", "chiT (cm3 K/mol)"),
        ("T / K", "χT / cm³ K mol⁻¹"),
        ("Temperature [K]", r"$\chi_M T$ [emu K/(mol Oe)]"),
        ("T_K", "chi_T"),
    ],
)
@given(
    order=st.permutations(range(3)),
    title=st.sampled_from(["", "Probe 7, 12.5 mg\n", "# chiT, T and more\n\n", "INFO,12.5,1000\n[Data]\n"]),
    comment=st.sampled_from(["", "# "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    mark=st.sampled_from(".,"),
)
def test_ways_to_save_one_curve(path, separator, headers, order, title, comment, encoding, mark):
    numbers = [[str(x).replace(".", mark) for x in row] for row in zip(T, CHI_T, [7, 8, 9])]
    rows = [[f'"{cell}"' if separator in cell else cell for cell in row] for row in numbers]
    extra = "run" if separator != " " else "T_err"  # between spaces, only a known name shows where a unit ends
    lines = [separator.join(row[k] for k in order) for row in [[*headers, extra], *rows]]
    assert_is_the_curve(read(path, title + comment + "\n".join(lines), encoding))


@given(
    values=st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=5),
    marks=st.sampled_from([",.", ";,", "\t,", " .", "|."]),
    footer=st.sampled_from(["", "\n\n", "\n# a comment takes the rows past NumPy"]),
)
def test_numbers_come_back_to_the_last_bit(path, values, marks, footer):
    text = "T,chiT" + "".join(f"\n2.5,{value!r}" for value in values)
    assert read(path, text.translate(str.maketrans(",.", marks)) + footer).values.tolist() == values


def test_files_of_numpy_pandas_and_origin(path):
    np.savetxt(path, np.transpose([T, CHI_T]), header="T (K), chiT (cm3 K/mol)")
    assert_is_the_curve(read_curve(str(path)))
    pandas.DataFrame({"T": T, "1/chi": 3, "chi (emu/g)": 1, "chiT": CHI_T, "chiT calc": 2, "note": "ok"}).to_csv(path)
    assert_is_the_curve(read_curve(path))
    assert_is_the_curve(read(path, "T\tXT\nmK\tcm3 K/mol\n2500\t0.125\n2e4\t1.75\n3e5\t3\n"))
    assert_is_the_curve(read(path, "T,chiT\n-,-\n2.5,0.125\n20,1.75\n300,3\n"))
    assert_is_the_curve(read(path, "T chiT\n2,5 0,125\n20,0 1,75\n300,0 3,0\n"))


@pytest.mark.parametrize(
    ("header", "quantity", "factor"),
    [
        ("chi (emu/mol)", "chi", 1),
        ("M/H (emu mol-1 Oe-1)", "chi", 1),
        ("χm (10⁻³ cm³/mol)", "chi", 1e-3),
        ("chi * 10^3 (cm3/mol)", "chi", 1e-3),
        ("10³ χ / cm³ mol⁻¹", "chi", 1e-3),
        ("chi x 1000 (emu/mol)", "chi", 1e-3),
        (r"$\chi\times10^{3}$ (cm3/mol)", "chi", 1e-3),
        ("chi 10^3 (cm3/mol)", "chi", 1e-3),
        ("chi / 10^-3 cm3/mol", "chi", 1e-3),
        ("chi (x1e-3 cm3/mol)", "chi", 1e-3),
        ("chi (0.001 cm3/mol)", "chi", 1e-3),
        ("100 chiT", "chi_T", 1e-2),
        ("chiT (10^-3 K cm3/mol)", "chi_T", 1e-3),
        ("M (NB)", "magnetisation", 1),
        ("Susceptibility (m^3/mol)", "chi", 79577.47),
        ("chi*T (m3 K/mol)", "chi_T", 79577.47),
        ("chi T in cm3/mol K", "chi_T", 1),
        ("M (µB)", "magnetisation", 1),
        ("M / Nβ", "magnetisation", 1),
        ("M (N beta)", "magnetisation", 1),
        ("Magnetization (mu_B/f.u.)", "magnetisation", 1),
        ("M (emu/mol)", "magnetisation", 1 / MOLAR_MAGNETON),
        ("M (A m2/mol)", "magnetisation", 1000 / MOLAR_MAGNETON),
    ],
)
def test_units_of_the_values_and_their_errors(path, header, quantity, factor):
    curve = read(path, f"T (K);B (T);{header};error\n2;1;4;0,5\n")
    assert curve.quantity == quantity
    assert [*curve.values, *curve.errors] == pytest.approx([4 * factor, factor / 2], rel=1e-6)


@pytest.mark.parametrize(
    ("header", "value"),
    [("H (Oe)", 5000), ("H/kOe", 5), ("Field (G)", 5000), ("B [mT]", 500), ("µ0H (T)", 0.5), ("H (kA/m)", 397.8874)]
    + [("H (1000 Oe)", 5), ("H (100 Oe)", 50), ("H (10 kOe)", 0.5), ("H (10⁴ Oe)", 0.5), ("H/1000 (Oe)", 5)]
    + [("M. Field (Gauss)", 5000), ("Mag Field (T)", 0.5), ("B (0.1 T)", 5), ("B*10^3 (T)", 500)],
)
def test_units_of_the_field(path, header, value):
    curve = read(path, f"{header},T (°C),M (muB)\n{value},-271.15,1\n")
    assert [*curve.fields, *curve.temperatures] == pytest.approx([0.5, 2], rel=1e-6)


def test_a_table_pasted_from_markdown_with_a_stray_byte(path):
    path.write_bytes("```csv\nT,B,M,dM/dH,err,note\nK,T,µB,-,-,-\n2,1,3,7,0.5,".encode() + b"sp\xe4t\n```\n")
    assert points(read_curve(path)) == [[2, 1, 3]] and read_curve(path).errors.tolist() == [0.5]


def test_errors_go_with_their_own_quantity(path):
    assert read(path, "T,chi (cm3/mol),err,chiT,err\n2,1,0.1,2,0.2\n").errors.tolist() == [0.2]
    assert read(path, "T,chiT,chi_err,T_err\n2,1,0.1,0.3\n").errors is None


def test_arrays():
    fractions = [Fraction(x) for x in CHI_T]
    for source in [
        (T, fractions),
        np.array([T, CHI_T]),
        np.transpose([T, CHI_T]),
        list(zip(T, fractions)),
        {"T": T, "chiT": CHI_T},
        pandas.DataFrame({"χT": CHI_T, "T": T}),
    ]:
        assert_is_the_curve(read_curve(source))
    curve = read_curve({"T": 2, "B": [1, 2], "M": [0.5, 0.75], "dM": 0.25})
    assert points(curve) == [[2, 1, 0.5], [2, 2, 0.75]] and curve.errors.tolist() == [0.25, 0.25]
    assert read_curve(np.array([[1, 2, 0.5], [2, 2, 0.75]]), ("B", "T", "M")).values.tolist() == [0.5, 0.75]
    assert_is_the_curve(read_curve(pandas.DataFrame(np.transpose([T, CHI_T])), ("T", "chiT")))


def test_a_list_is_one_curve_or_several():
    pair, rows = (T, CHI_T), np.transpose([T, CHI_T])
    for one in [pair, rows, rows.tolist(), read_curve(pair), [pair], pandas.DataFrame({"T": T, "chiT": CHI_T})]:
        assert read_curves(one) == [read_curve(pair)]
    assert read_curves([pair, rows]) == read_curves((rows.tolist(), read_curve(pair))) == [read_curve(pair)] * 2


@pytest.mark.parametrize("title", ["", "Probe 7, warm\n", "# T chiT\n", "Kelvin Signal\n", "T (K) value\n"])
def test_columns_are_named_where_the_file_does_not(path, title):
    rows = "".join(f"{t} {x}\n" for t, x in zip(T, CHI_T))
    assert_is_the_curve(read(path, title + rows, columns=("T", "chiT")))
    assert_is_the_curve(read(path, rows.replace(" ", " 9 "), columns=("T", None, "chiT")))


@pytest.mark.parametrize(
    "headers",
    [
        "B (T),M (NB) 2 K,M (NB) 5.5 K",
        "B (T),M 2K (muB),M 5.5K (muB)",
        "B (T),M (muB) at 2 K,M (muB) @ 5500 mK",
        "B/T,M_2K (Nβ),M_5.5K (Nβ)",
        "B (T),M (T = 2 K) / NB,M (T=5.5 K) / NB",
        'B (T),"M (muB, 2 K)","M (muB, 5,5 K)"',
        "Field,M (2 K),M (5.5 K)\nT,muB,muB",
    ],
)
def test_a_column_for_each_temperature(path, headers):
    expected = [[2, 1, 0.5], [2, 3, 1.5], [5.5, 3, 1]]
    assert points(read(path, f"{headers}\n1,0.5,\n3,1.5,1\n")) == expected
    assert points(read(path, "1\t0.5\t--\n3\t1.5\t1\n", columns=["B", "M 2 K", "M 5.5 K"])) == expected


def test_a_column_for_each_field_with_its_own_temperatures_and_errors(path):
    curve = read(path, "T,chiT (1000 Oe),err,T,chiT (1 T),err,chiT calc\n2,1,0.1,3,4,0.2,7\n")
    assert points(curve) == [[2, 0.1, 1], [3, 1, 4]] and curve.errors.tolist() == [0.1, 0.2]
    assert curve.has_field and curve.notes == ["passed over the column 'chiT calc'"]


def test_a_curve_says_what_was_read_and_assumed(path):
    text = "fit times T,m (g),T (K),1/T,chi(T),chiT,chi (cm3/mol)\n1,1,2,0.5,1,1,0.5\n"
    curve = read(path, text)
    assert (curve.columns, curve.source, curve.has_field) == (["T (K)", "chiT"], str(path), False)
    assert "'T (K)', 'chiT'; no field is given" in repr(curve)
    curve = read(path, text, field=0.5, diamagnetism=-0.01)
    assert curve.has_field and curve.chi_T == pytest.approx([1.02]) and "-0.01 cm3/mol" in curve.notes[0]
    assert curve.magnetisation == pytest.approx([0.51 * 5000 / MOLAR_MAGNETON], rel=1e-6)
    assert np.isnan(read_curve({"T": 2, "B": [0, 1], "M": [0, 1]}).chi_T).tolist() == [True, False]


@pytest.mark.parametrize(
    ("header", "chi_T", "error"),
    [(header, 2.000784, 0.1000392) for header in ["mu_eff", "μeff (B.M.)", "Effective moment / μB"]]
    + [
        (header, 0.5, 0.0125)
        for header in ["1/chi (mol/cm3)", "χM⁻¹ / mol cm⁻³", "1/X (emu/mol)^-1", "H/M (Oe mol/emu)"]
    ],
)
def test_effective_moments_and_inverse_susceptibilities(path, header, chi_T, error):
    curve = read(path, f"T,{header},error\n2,4,0.1\n")
    assert [*curve.chi_T, *(curve.errors * curve.chi_T / curve.values)] == pytest.approx([chi_T, error], rel=1e-5)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("2 l.5\n3 1\n", {"columns": ("T", "chiT")}, "line 1, column 'chiT': 'l.5'"),
        ("2 lost\n3 1\n", {"columns": ("T", "chiT")}, "line 1, column 'chiT': 'lost'"),
        ("2 1 1\n", {"columns": ("T", "chiT")}, "line 1: there are 3 cells, but 2"),
        ("2 1\n", {"columns": ("T", "signal")}, "'signal' is not understood"),
        ("2 1\n", {"columns": "T chiT"}, "a name for each column"),
        ("2 1\n", {"columns": ("B", "M")}, "'M \\(muB\\) at 2 K'"),
        ("T (mK),value\n2,1\n", {"columns": ("T", "chiT")}, r"own header says 'T \(mK\)'"),
        ("T,B (T),chiT\n2,1,1\n", {"field": 0.1}, "fields of its own"),
        ("T,chiT\n2,1\n", {"field": 1000}, "in tesla"),
        ("T,chiT\n2,1\n", {"field": "0.1 T"}, "one finite number"),
        ("T,chiT\n2,1\n", {"mass": 10}, "already divided by the mass"),
        ("T,chiT\n2,1\n", {"holder": -1e-9}, "give the mass"),
        ("T,chiT\n2,1\n", {"diamagnetism": 2e-4}, "write -0.0002"),
        ("T,chiT\n2,1\n", {"diamagnetism": -250}, "too large"),
        ("T,chi (emu/g)\n2,1\n", {"molar_mass": 0}, "must be positive"),
    ],
)
def test_arguments_that_do_not_suit_the_file(path, text, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read(path, text, **options)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("2,1\n3,1\n", "line 1: the columns have no header"),
        ("T,chiT\n", "no rows of numbers"),
        ("T,signal\n2,1\n", "line 1: none of the columns .*'signal'"),
        ("time,chiT\n2,1\n", "line 1: none .* is the temperature"),
        ("T,chi\n2,1\n", "'chi' has no unit"),
        ("T,chi (emu/g)\n2,1\n", "give the molar mass"),
        ("T,chi (mol/cm3)\n2,1\n", "unknown unit"),
        ("T,chi (cm3 K/mol)\n2,1\n", "unknown unit"),
        ("T,chiT (cm3/mol)\n2,1\n", "unknown unit"),
        ("T (F),chiT\n2,1\n", r"'T \(F\)' has an unknown unit"),
        ("T,B (T),M (emu)\n2,1,1\n", "give the mass in mg .* and the molar mass"),
        ("T,chiT,error (%)\n2,1,1\n", r"'error \(%\)' has an unknown unit"),
        ("T,M (muB)\n2,1\n", "needs the field"),
        ("T,H,chiT\n2,1000,1\n", "'H' has no unit"),
        ("T,Feld (Oe),chiT\n2,1000,1\n", "'Feld .* may be the field"),
        ("T,M. Feld (G),chiT\n2,1000,1\n", "may be the field"),
        ("T,Mag. induction / mT,chiT\n2,1000,1\n", "may be the field"),
        ("T,coil field,chiT\n2,1000,1\n", "may be the field"),
        ("T,H (1500 Oe),chiT\n2,5,1\n", "unknown unit"),
        ("T,B (10.5 T),chiT\n2,5,1\n", "unknown unit"),
        ("T,H x 10^4 (Oe),chiT\n2,5,1\n", "the quantity or its unit"),
        ("T,chi x 10^-3 (cm3/mol)\n2,5\n", "the quantity or its unit"),
        ("T,chi (cm3/mol) x 10^3\n2,5\n", "unknown unit"),
        ("T,B (T),M_10 (muB)\n2,1,5\n", "unknown unit"),
        ("T,chi 1000 (cm3/mol)\n2,5\n", "unknown unit"),
        ("T,chi * 2 (cm3/mol)\n2,5\n", "unknown unit"),
        ("T,chi (cm3/mol)^-1\n2,5\n", "unknown unit"),
        ("T,chi (cm3/mol Fe)\n2,5\n", "unknown unit"),
        ("T,1/chi (mol/cm3)\n2,0\n", "line 2: .* no inverse"),
        ("B (T),M (muB) 2 K,5 K\n1,1,1\n", "'5 K' does not say"),
        ("T,B (T),M (muB) 2 K\n9,1,1\n", "disagree on the temperature"),
        ("T,chiT,XT\n2,1,3\n", "'chiT' and 'XT' disagree"),
        ("T,chiT\n2,l.5\n3,1\n", "line 2, column 'chiT': 'l.5'"),
        ("T,chiT\n2,1\n3,\n", "line 3, column 'chiT': the cell is empty"),
        ("T,chiT\n2,1\n3,nan\n", "line 3, column 'chiT': 'nan'"),
        ("T,chiT\n2,1\n3,1e999\n", "line 3, column 'chiT'"),
        ("T,chiT\n2,1,5\n", "line 2: .* decimal comma"),
        ("T run chiT\n2 1 5\n3 5\n", "line 3: there are 2 cells"),
        ("T\tchiT\n2.5\t1,500\n", "line 2, .* thousands"),
        ("T,chiT\n2,1\n-3,1\n", "line 3: a temperature in kelvin must be positive"),
        ("T,chiT,err\n2,1,0\n", "line 2: an error must be positive"),
        (([1, 2], [1, 2, 3]), "'T' has 2 values, but 'chiT' has 3"),
        (([1, 2], [1, np.nan]), "point 2: 'chiT' is not a finite number"),
        (([1, 2], [1j, 2]), "real numbers"),
        (([], []), "no points"),
        ({"T": [1], "H": [1], "M": [1]}, "'H' has no unit"),
    ],
)
def test_faults_name_the_place_and_the_cause(path, source, message):
    with pytest.raises(ValueError, match=message):
        read(path, source) if isinstance(source, str) else read_curve(source)


def test_what_is_no_curve():
    with pytest.raises(TypeError, match="a curve is a file"):
        read_curve([1, 2, 3])


def test_a_curve_is_saved_with_what_it_says(path):
    curve = read(path, "T,chiT\n2,0.25\n")
    save_result(curve, path.with_suffix(".json"))
    for copy in (load_result(path.with_suffix(".json")), pickle.loads(pickle.dumps(curve))):
        assert (copy, repr(copy), copy.source, copy.has_field) == (curve, repr(curve), str(path), False)
    sample = load_result(Path(__file__).parents[1] / "storage/samples/version-3/curve.json")
    assert sample == read_curve(
        {"T": [2, 300], "chiT": [0.25, 0.75], "error": 0.125}, field=0.5, diamagnetism=-(2**-10)
    )
    assert sample != curve and sample.columns == ["T", "chiT", "error"]
