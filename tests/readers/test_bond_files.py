from fractions import Fraction

import networkx
import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_heisenberg import HeisenbergModel, TooLargeError

BONDS = [(1, 2, 1), (2, 3, Fraction(1, 2)), (3, 4, Fraction(-1, 10)), (4, 1, 2)]
MODEL = HeisenbergModel(BONDS)
FLOATS = [(i, j, float(J)) for i, j, J in BONDS]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("bonds") / "bonds.csv"


def read(path, text, encoding="utf-8", **options):
    path.write_bytes(text.encode(encoding))
    return HeisenbergModel.from_file(path, **options)


HEADERS = [None, "i j J", "I J J", "i j j", "Source Target Weight", "site_1 site_2 coupling"]
TITLES = ["", "Kette für 4 Plätze\n", "# made by a script, 2 3\n\n", "4 x 1 lattice; J2 = 0,5\n", "Ring 4\n"]


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", " ", "   "])
@pytest.mark.parametrize("header", HEADERS)
@given(
    order=st.permutations(range(3)),
    title=st.sampled_from(TITLES),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    spell=st.sampled_from(
        [str, lambda J: str(float(J)), lambda J: f"{float(J):e}", lambda J: str(float(J)).replace(".", ",")]
    ),
    base=st.sampled_from([0, 1]),
)
def test_ways_to_save_one_model(path, separator, header, order, title, encoding, line_end, spell, base):
    rows = [[str(i - 1 + base), str(j - 1 + base), spell(J)] for i, j, J in BONDS]
    rows = [[f'"{cell}"' if "," in cell and "," in separator else cell for cell in row] for row in rows]
    if header:
        rows = [[row[k] for k in order] for row in [header.split(), *rows]]
    text = title + "".join(separator.join(row) + "\n" for row in rows) + separator * 2
    assert read(path, text.replace("\n", line_end), encoding) == MODEL


def test_a_missing_coupling_column_means_one(path):
    for text in ("1,2\n2,3", "i;j\n0;1\n1;2\n", "j\ti\n2\t1\n3\t2", "# i j\n1 2 # first\n2 3\n"):
        assert read(path, text) == HeisenbergModel([(1, 2), (2, 3)])


@pytest.mark.parametrize(
    "text",
    [
        "Kind,i,j,J\nrung,1,2,3\n",
        "i,j,J1\n1,2,3",
        "site 1\tsite 2\tJ\n1\t2\t3",
        "2024\nSquare lattice 4 4\ni,j,J\n1,2,3",
        "# columns: J i j\n3 1 2",
        "# J_meV site_i site_j\n3 1 2",
        "# a spin chain\n1 2 3d0",
        "i j J\n--- --- -\n1 2 3",
    ],
)
def test_headers_and_titles(path, text):
    assert read(path, text) == HeisenbergModel([(1, 2, 3)])


def test_files_of_pandas_numpy_and_networkx(path):
    graph = networkx.Graph()
    graph.add_weighted_edges_from((i - 1, j - 1, J) for i, j, J in FLOATS)
    for write in (
        lambda: pandas.DataFrame(FLOATS, columns=["i", "j", "J"]).to_csv(path),
        lambda: pandas.DataFrame(FLOATS).to_csv(path),
        lambda: networkx.to_pandas_edgelist(graph).to_csv(path),
        lambda: np.savetxt(path, FLOATS),
        lambda: np.savetxt(path, np.array(FLOATS)[:, ::-1], header="J i j"),
        lambda: networkx.write_edgelist(graph, path),
        lambda: networkx.write_weighted_edgelist(graph, path),
    ):
        write()
        assert HeisenbergModel.from_file(path) == MODEL
    for write in (networkx.write_edgelist, networkx.write_adjlist):
        write(networkx.cycle_graph(4), path)
        assert HeisenbergModel.from_file(path) == HeisenbergModel(networkx.cycle_graph(4))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,1\n2,3,1\n2,1,1\n", "line 3: .* twice, first on line 1"),
        ("i,j,J\n1,2,\n", "line 2: .* coupling is empty"),
        ("1,2,\n2,3,1\n", "line 2: .* 3 cells"),
        ("1,,1\n2,3,1\n", "line 1: .* site is empty"),
        ("1,x,1\n2,3,1\n", "line 1: the site 'x'"),
        ("about 1,2,1\n2,3,1\n", "line 1: the site 'about 1'"),
        ("i,j\n#N/A,2\n1,2\n", "line 2: .* spreadsheet error"),
        ("1 nan\n2 3\n", "line 1: the site 'nan'"),
        ("1-2\n2,3\n", "line 1"),
        ("Kopplung;von;nach\n2;1;3\n", "line 1: the columns are unknown"),
        ("i,j,-J\n1,2,1\n", "line 1: the column '-J'"),
        ("0,1,2\n1,2,1\n2,3,1\n", "line 1: .* pandas"),
        ("0\t1\t2\n1\t2\t1\n2\t3\t1\n", "line 1: .* pandas"),
        ("# i j distance\n1 2 3\n", "line 1: the column 'distance'"),
        ("# columns are J, i, j\n3 1 2\n", "line 1: the column 'columns are J'"),
        ("(0, 0) (1, 0) {}\n", "line 1: .*convert_node_labels"),
        ("0 1 {'length': 2}\n", "line 1: an edge attribute"),
        ("1;2;1\n2,3,1\n3,4,1\n", "line 2: the site '2,3,1'"),
        ("1,2,1\n2,2,1\n", "line 2: .* itself"),
        ("1,2,nan\n", "line 1: 'nan' is not a finite number"),
        ("1,2,1\n2,3,1/0\n", "line 2: '1/0'"),
        ("1,2,1\n2,3,2*3\n", "line 2: '2\\*3'"),
        ("1,2,1e999999999\n", "line 1"),
        ("1,2,0,5\n", "line 1: .* decimal comma"),
        ("1.5 2 1\n", "line 1: .* whole number"),
        ("1\t2\t1,500\n", "line 1: .* thousands"),
        ("i,j,J,Jz\n1,2,1,3\n", "line 1: the column 'Jz'"),
        ("J,I,J\n3,1,2\n2,3,1\n", "line 1: two columns"),
        ("1,2\n2,30\n", "line 2: .* site 3 has no bond"),
        ("i,j,J\n", "no bonds"),
        ("", "no bonds"),
        ("PK\x03\x04", "spreadsheet"),
    ],
)
def test_faults_name_the_line_and_the_cause(path, text, message):
    with pytest.raises(ValueError, match=message):
        read(path, text)


@pytest.mark.parametrize("free", [0, 3])
def test_an_adjacency_list_keeps_its_free_sites(path, free):
    graph = networkx.path_graph([site for site in range(4) if site != free])
    graph.add_node(free)
    networkx.write_adjlist(graph, path)
    assert HeisenbergModel.from_file(path) == HeisenbergModel(graph)


def test_nodes_that_networkx_reads_as_text_keep_their_order(path):
    networkx.write_edgelist(networkx.cycle_graph(12), path)
    assert HeisenbergModel(networkx.read_edgelist(path)) == HeisenbergModel(networkx.cycle_graph(12))


def test_free_sites_and_absurd_ones(path):
    assert read(path, "1,2\n4,5\n", sites=6).sites() == 6
    with pytest.raises(TooLargeError, match="line 2"):
        read(path, "1,2\n2,1000000000\n")
