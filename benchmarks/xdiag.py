"""XDiag, through ``xdiag_driver.cpp``. The variable XDIAG_DRIVER names that program, compiled against XDiag."""

import os
import subprocess

from .inputs import cluster, once, sublattices


def _closure(generators):
    elements = [tuple(range(len(generators[0])))]
    known = set(elements)
    for element in elements:
        products = {tuple(g[site] for site in element) for g in generators} - known
        elements += sorted(products)
        known |= products
    return elements


def sector(name, sz, parts, delta=1):
    """The trivial character of the space group. XDiag's fastest back end wants the sites in so many sublattices."""
    if not (driver := os.environ.get("XDIAG_DRIVER")):
        raise ModuleNotFoundError(name="XDiag (see XDIAG_DRIVER in the manual)")
    bonds, _, translations, point_group = cluster(name)
    colours = sublattices(name, parts)
    order = sorted(range(len(colours)), key=colours.__getitem__)
    number = {site: position for position, site in enumerate(order)}
    lines = [f"words {len(order)} {round(len(order) / 2 + sz)}"]
    lines += [f"bond {number[i]} {number[j]} 1 {delta}" for i, j in bonds]
    lines += [
        "element " + " ".join(str(number[g[site]]) for site in order) for g in _closure(translations + point_group)
    ]
    # XDiag's own threads do the work; idle ones of its BLAS would only spin beside them.
    options = {"input": "\n".join(lines), "text": True, "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}}
    return once(lambda: float(subprocess.check_output([driver, f"{parts}sublattice"], **options)))
