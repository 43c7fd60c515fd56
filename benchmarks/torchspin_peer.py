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
    system = SpinSystem(S=[2.5] * 3, g=[[2.0] * 3] * 3, D=splitting, ee=exchange)
    curry(system, [100], [2], grid_size=2)  # warms up
    start = time.perf_counter()
    moments, _ = curry(system, [1000 * job["B"]], job["T"])
    seconds, chi_T = time.perf_counter() - start, MOLAR_CHI * moments[0].numpy() * T / job["B"]
    print(json.dumps({"seconds": seconds, "chi_T": chi_T.tolist()}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
