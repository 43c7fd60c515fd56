"""The jobs on the levels of models."""

from .inputs import FIVE_SPINS
from .jobs import Job

JOBS = {
    # Energies: QuSpin 1.0.1 for 28 sites, and the Bethe ansatz table of QuantumBFS/quantum.harness.
    "ring-28": Job(("spins", "ring", 28), ("peers", "quspin_ring", 28), -12.43764754),
    "ring-30": Job(("spins", "ring", 30), ("peers", "quspin_ring", 30), -13.321963059164541),
    "ring-34": Job(("spins", "ring", 34), expected=-15.091296465657910),
    "spectrum-18": Job(("spins", "whole_spectrum", 18), ("peers", "quspin_spectrum", 18)),
    "su3-18": Job(("spins", "su3_ring", 18), ("peers", "quspin_su3_ring", 18)),
    "torus-4x6": Job(("spins", "torus", 4, 6), ("peers", "quspin_torus", 4, 6)),
    "torus-4x6-young": Job(("spins", "torus", 4, 6, "young")),
    # In this irreducible the lowest state has spin 3/2, so the job for spin 1/2 has to lift it away.
    "sector-triangular-27": Job(
        ("spins", "sector", "triangular-27", 1.5),
        ("peers", "quspin_sector", "triangular-27", 1.5),
        -14.500849958,
        other_peers=[("xdiag", "sector", "triangular-27", 1.5, 3)],
    ),
    "lifted-triangular-27": Job(("spins", "sector", "triangular-27", 0.5)),
    "sector-kagome-27": Job(
        ("spins", "sector", "kagome-27", 0.5),
        ("peers", "quspin_sector", "kagome-27", 0.5),
        other_peers=[("xdiag", "sector", "kagome-27", 0.5, 3)],
    ),
    "sector-square-32": Job(("spins", "sector", "square-32", 0), ("xdiag", "sector", "square-32", 0, 4)),
    "ranks-square-32": Job(("ranks", "sector", "square-32", 0, 2), ("ranks", "sector", "square-32", 0, 1)),
    "xxz-triangular-27": Job(
        ("spins", "xxz_sector", "triangular-27", 0.5, 0.5),
        ("peers", "quspin_sector", "triangular-27", 0.5, 0, 0.5),
        other_peers=[("xdiag", "sector", "triangular-27", 0.5, 3, 0.5)],
    ),
    "ising-25": Job(("spins", "ising", 3), ("peers", "quspin_ising", 3)),
    "quench-28": Job(("spins", "quench", 28), ("peers", "quspin_quench", 28), 0.0004823001, tolerance=1e-6),
    "sector-22": Job(("spins", "whole_sector", 22), expected=2652),
    "spectrum-20": Job(("spins", "whole_spectrum", 20)),
    "lowest-open-25": Job(("spins", "third_level", "open-25")),
    "lowest-ferromagnet-24": Job(("spins", "third_level", "ferromagnet-24")),
    "ground-kagome-27": Job(("spins", "ground_state", "kagome-27")),
    # Phys. Rev. B 83, 212401.
    "ground-kagome-30": Job(("spins", "ground_state", "kagome-30"), expected=-13.154318948),
    # Energies: VarBench, divided by 4.
    "ground-4x6": Job(
        ("spins", "ground_state", "square-24", 0.5), ("peers", "quspin_sector", "square-24", 0, 0.5), -12.540598448819
    ),
    "tower-4x6": Job(("spins", "tower", 0.5), ("peers", "quspin_tower", 0.5)),
    "torus-6x6": Job(("spins", "ground_state", "square-36"), expected=-24.439397399),
    # Phys. Rev. B 83, 212401.
    "kagome-36": Job(("spins", "sector", "kagome-36", 0), expected=-15.781555118, by_default=False),
    "spin-1-ring-18": Job(("spins", "ring", 18, "1"), ("peers", "quspin_ring", 18, "1")),
    "spin-5/2-ring-12": Job(("spins", "ring", 12, "5/2"), ("peers", "quspin_ring", 12, "5/2")),
    "gap-22": Job(("spins", "haldane_gap", 22), by_default=False),
    # Energies: Lanczos at fixed S_z, with none of this package's code.
    "levels-cr8": Job(("spins", "molecule", ["3/2"] * 8), expected=-22.930042351),
    "levels-cr7ni": Job(("spins", "molecule", ["3/2"] * 7 + ["1"]), expected=-21.083306663),
    "levels-five": Job(("spins", "molecule", ["7/2"] * 5, FIVE_SPINS)),
    "levels-fe8": Job(("spins", "molecule", ["5/2"] * 8)),
    "response-24": Job(("spins", "response", 24), expected=18),
}
