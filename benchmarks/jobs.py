"""The jobs: our case, the peer's, and the value that must come out. A case is (module, function, arguments)."""

from typing import NamedTuple


class Job(NamedTuple):
    ours: tuple
    peer: tuple | None = None
    expected: float | None = None
    by_default: bool = True  # or else it runs only when it is named


# The shapes of the paper's tables with their dimensions; the trace of a star map is the dimension.
PAPER_SHAPES = {"61": 6, "52": 14, "511": 15, "43": 14, "4111": 20, "331": 21, "322": 21, "31111": 15}
PAPER_SHAPES |= {"2221": 14, "22111": 14, "211111": 6, "421": 35, "3211": 35}
# EasySpin's issue 235, in cm^-1.
FIVE_SPINS = [(1, 2, 40), (4, 5, 40), (2, 3, -20), (3, 4, -20), (1, 3, -8), (3, 5, -8), (2, 4, 4)]

JOBS = {
    "split-dihedral-5": Job(("algebra", "split", 5, False), ("algebra", "split", 5, True), 26),
    "split-cyclic-8": Job(("algebra", "verified_split", 8, "cyclic", None), expected=764),
    "split-dihedral-8": Job(("algebra", "verified_split", 8, "dihedral", None), expected=764),
    "split-dihedral-12-spins": Job(("algebra", "verified_split", 12, "dihedral", 2), expected=924),
    "split-dihedral-14-spins": Job(("algebra", "verified_split", 14, "dihedral", 2), expected=3432),
    "split-dihedral-10": Job(("algebra", "verified_split", 10, "dihedral", None), expected=9496),
    "split-dihedral-10-kept": Job(("algebra", "split", 10, False), expected=9496),
    "product-6": Job(("algebra", "dense_product", False), ("algebra", "dense_product", True)),
    "basis-4321": Job(("fourier", "bases", [[4, 3, 2, 1]]), expected=589_824),
    "basis-all-10": Job(("fourier", "bases", 10), expected=3_628_800),
    "basis-5321": Job(("fourier", "bases", [[5, 3, 2, 1]]), expected=5_336_100),
    "star-768": Job(("fourier", "large_block", "star"), ("fourier", "large_block", "product")),
    "star-map-form": Job(("fourier", "star_map", [4, 2, 1], "invariant_form"), expected=35),
    **{
        f"star-map-fourier-{digits}": Job(("fourier", "star_map", list(map(int, digits)), "fourier"), expected=35)
        for digits in ("421", "3211")
    },
    **{
        f"star-map-basis-{digits}": Job(
            ("fourier", "star_map", list(map(int, digits)), "permutation_basis"), expected=d
        )
        for digits, d in PAPER_SHAPES.items()
    },
    "fft-10": Job(("fourier", "floating", 10, False), ("peers", "rfft", 10)),
    "ifft-10": Job(("fourier", "floating", 10, True), ("peers", "rfft", 10)),
    "fft-11": Job(("fourier", "floating", 11, False), ("peers", "rfft", 11)),
    "ifft-11": Job(("fourier", "floating", 11, True), ("peers", "rfft", 11)),
    "exact-fft-8": Job(("fourier", "exact", 8), ("peers", "fft_symmetric", 8)),
    # Counts of classes: OEIS A000638.
    "classes-9": Job(("groups", "classes", 9), ("groups", "classes_by_sage", 9), 554),
    "classes-12": Job(("groups", "classes", 12), expected=10_723),
    "poset-8": Job(("groups", "poset_of_classes", 8), expected=296),
    "characters-8": Job(("groups", "characters", 8), expected=2913),
    "first-subgroup-12": Job(("groups", "first_subgroup", 12), expected=1),
    "blocks-s9-in-10": Job(("groups", "large_idempotent", False), expected=1),
    "blocks-a9-in-10": Job(("groups", "large_idempotent", True), expected=1),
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
        ("spins", "sector", "triangular-27", 1.5), ("peers", "quspin_sector", "triangular-27", 1.5), -14.500849958
    ),
    "lifted-triangular-27": Job(("spins", "sector", "triangular-27", 0.5)),
    "sector-kagome-27": Job(("spins", "sector", "kagome-27", 0.5), ("peers", "quspin_sector", "kagome-27", 0.5)),
    "sector-square-32": Job(("spins", "sector", "square-32", 0), ("peers", "quspin_sector", "square-32", 0)),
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
    "chi-t-five-spins": Job(("measurements", "five_spins"), ("measurements", "five_spins_by_scipy")),
    "fit-six-spins": Job(("measurements", "six_spin_fit"), expected=2),
}
