"""Run a notebook on the SageMath kernel, and look for LaTeX and a picture in what it shows."""

import nbformat
from nbclient import NotebookClient

TYPESET = [
    "SymmetryOperators(3).young_symmetrizer([[1, 2], [3]]) / 3",
    "SpinSpace(2).ket([1, 2])",
    "HeisenbergRing(6).spectrum()",
]
sources = ["from sage_heisenberg import *", "plot_spectrum(HeisenbergRing(8).spectrum())", "%display latex", *TYPESET]
notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
NotebookClient(notebook, kernel_name="sagemath", timeout=600).execute()
assert "image/png" in notebook.cells[1].outputs[-1].data
for cell, expected in zip(notebook.cells[3:], (r"\frac{1}{3}", r"\rangle", r"\begin{array}"), strict=True):
    assert expected in cell.outputs[-1].data["text/latex"], cell.outputs
print("notebook done")
