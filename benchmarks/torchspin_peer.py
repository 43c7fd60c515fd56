"""torchspin's side of ``powders.py``. It imports nothing of ours, and reads its job from the command line."""

import json
import sys
import time

import numpy as np
from scipy import constants
from torchspin import SpinSystem
from torchspin.curry import curry

MEGAHERTZ = constants.c / 1e4  # in a cm⁻¹
MOLAR_CHI = 0.1 * constants.N_A * constants.physical_constants["Bohr magneton"][0]


def main(job):
    D, E, T = job["D"] * MEGAHERTZ, job["E"] * MEGAHERTZ, np.array(job["T"])
    exchange, splitting = [[J * MEGAHERTZ] * 3 for J in job["J"]], [[-D / 3 + E, -D / 3 - E, 2 * D / 3]] * 3
    for grid in (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24):
        start = time.perf_counter()
        system = SpinSystem(S=[2.5] * 3, g=[[2.0] * 3] * 3, D=splitting, ee=exchange)
        moments, _ = curry(system, [1000 * job["B"]], job["T"], grid_size=grid)
        seconds = time.perf_counter() - start
        error = abs(MOLAR_CHI * moments[0].numpy() * T / job["B"] / job["chi_T"] - 1).max()
        if error <= job["accuracy"]:
            break
    print(json.dumps({"seconds": seconds, "grid": grid, "error": error}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
