"""The density of states of a whole model, exact or sampled. Each sector is one part for workers and checkpoints."""

from collections import Counter, defaultdict
from concurrent.futures import Executor
from contextlib import suppress
from math import ceil
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from scipy.linalg import eigh
from scipy.special import logsumexp

from ...groups.characters import irreducible_characters, read_character
from ...groups.listed_groups import small_subgroup
from ...kernels.combinatorics.shapes import Shape, multiplet_size
from ...runtime.limits import TooLargeError
from ...runtime.tasks import Folder, checkpointed, run_parts
from ..bases.coupled_basis import CoupledBasis
from ..bases.coupled_blocks import WALKED_ORDER, CoupledBlock
from ..bases.interface import Basis
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.hamiltonian_encoding import encode_hamiltonian, shared_hamiltonian
from . import costs
from .choice import irreducible_basis
from .dense import dense_matrix, require_dense
from .level_search import find_levels
from .sampling import STEPS, Trace, require_sampling, sampled_trace
from .searches import plausible_shapes
from .shape_levels import Request

SAMPLES = 16  # in the sector of most weight, if the user names no number
_FEWEST_SAMPLES, _PILOT_STEPS = 4, 25
_LEVELS, _STATES_PER_LEVEL = 20, 50  # the most exact levels in a sector, and in a small one


class Density(NamedTuple):
    """The levels of a sector, each of which stands for so many multiplets of its shape."""

    shape: Shape
    copies: int
    trace: Trace


class _Sector(NamedTuple):
    basis: Basis
    label: str | None = None  # of the irreducible; without one, this is the whole shape on coupled spins
    copies: int = 1


def _whole(model: Hamiltonian, shape: Shape) -> CoupledBasis:
    return CoupledBasis(CoupledBlock(model, shape))


def exact_densities(model: Hamiltonian, executor: Executor | None, checkpoint: Folder | None) -> list[Density] | None:
    """Return every level, or ``None`` if that is not cheap."""
    shapes = plausible_shapes(model, None)
    sizes = [model.sites.dimension(shape) for shape in shapes]
    dense, symmetric = costs.dense_spectrum_seconds(model, sizes), np.inf
    if dense > 2 * costs.SYMMETRY_SECONDS and model.is_real and 1 < model.group.order <= WALKED_ORDER:
        symmetric = costs.sketched_spectrum_seconds(model, sizes)
    if min(dense, symmetric) > costs.CHEAP_SECONDS:
        return None
    with suppress(TooLargeError):  # sampling needs far less memory
        return (_dense_levels if dense < symmetric else _labelled_levels)(model, shapes, executor, checkpoint)
    return None


def _dense_levels(
    model: Hamiltonian, shapes: list[Shape], executor: Executor | None, checkpoint: Folder | None
) -> list[Density]:
    for shape in shapes:
        require_dense(_whole(model, shape))
    data = encode_hamiltonian(model)
    results = run_parts(_dense_part, [[data, list(shape)] for shape in shapes], "shapes", executor, checkpoint)
    return [Density(shape, 1, Trace(np.array(energies), [])) for shape, energies in zip(shapes, results)]


def _labelled_levels(
    model: Hamiltonian, shapes: list[Shape], executor: Executor | None, checkpoint: Folder | None
) -> list[Density]:
    energies = defaultdict(list)
    for level in find_levels(model, shapes, Request(), "auto", executor, checkpoint):
        energies[level.shape, int(level.irrep.degree())].append(level.energy)
    return [Density(shape, copies, Trace(np.array(found), [])) for (shape, copies), found in sorted(energies.items())]


def _sectors(model: Hamiltonian, shapes: list[Shape]) -> list[_Sector]:
    """Choose a basis for each shape. Memory has no say, so that a seed means the same on every machine."""
    wholes = [_whole(model, shape) for shape in shapes]
    if not any(map(costs.may_gain_by_orbits, wholes)):
        return [_Sector(whole) for whole in wholes]
    copies: Counter = Counter()
    for chi in irreducible_characters(small_subgroup(model.group)):
        # A real Hamiltonian has the same energies in conjugate irreducibles.
        twin = chi.conjugate() if model.is_real else chi
        copies[twin if twin in copies else chi] += int(chi.degree())
    sectors = []
    for whole in wholes:
        present = [chi for chi in copies if model.sites.multiplicity(chi, whole.shape)]
        bases = [irreducible_basis(model, whole.shape, chi) for chi in present]
        if costs.may_gain_by_orbits(whole) and costs.are_orbits_sampled_sooner(whole, bases):
            sectors += [_Sector(basis, chi.label(), copies[chi]) for basis, chi in zip(bases, present)]
        else:
            sectors.append(_Sector(whole))
    return sectors


def _shares(model: Hamiltonian, pilots: list[Density]) -> np.ndarray:
    """Return each sector's sampling error beside the largest, at a temperature low enough to be hard.

    One sample's variance is the sum of the squared Boltzmann weights.
    """
    spectra = [np.hstack([[exact, np.ones_like(exact)], *samples]) for _, _, (exact, samples) in pilots]
    sizes = [pilot.copies * multiplet_size(pilot.shape, model.letters) for pilot in pilots]
    mean = sum(size * poles @ weights for size, (poles, weights) in zip(sizes, spectra)) / model.sites.count_states()
    depth = mean - min(poles.min() for poles, _ in spectra)
    temperature = max(depth, 1e-6 * model.unit) / (2 * model.sites.boxes)
    errors = np.log(sizes) + [logsumexp(-2 * poles / temperature, b=weights) / 2 for poles, weights in spectra]
    return np.exp(errors - errors.max()).round(3)  # the last digits must not change a count


def sampled_densities(
    model: Hamiltonian, samples: int, seed: int, executor: Executor | None, checkpoint: Folder | None
) -> list[Density]:
    """The sector of most weight gets so many ``samples``, and the others their share."""
    sectors, data = _sectors(model, plausible_shapes(model, None)), encode_hamiltonian(model)
    most_levels = [min(_LEVELS, 1 + sector.basis.size // _STATES_PER_LEVEL) for sector in sectors]
    for sector, levels in zip(sectors, most_levels):
        require_sampling(sector.basis, levels)

    def solve(plans: list[list], description: str) -> list[Density]:
        jobs = [[data, list(sector.basis.shape), sector.label, *plan] for sector, plan in zip(sectors, plans)]
        results = run_parts(_sampled_part, jobs, description, executor, checkpoint)
        traces = [Trace(np.array(exact), list(map(np.array, runs))) for exact, runs in results]
        return [Density(sector.basis.shape, sector.copies, trace) for sector, trace in zip(sectors, traces)]

    # The pilot's vectors are its own: were they used again, the shares would bias the result.
    shares = _shares(model, solve([[0, 1, [0, 0], _PILOT_STEPS]] * len(sectors), "weighing the sectors"))
    plans = []
    for share, levels in zip(shares, most_levels):
        count = max(ceil(share * samples), min(samples, _FEWEST_SAMPLES))
        plans.append([max(1, ceil(share**0.5 * levels)), count, [1, seed], STEPS])
    return solve(plans, "sectors")


@checkpointed("solvers.densities._dense_part")
def _dense_part(job: Any) -> Any:
    matrix, _ = dense_matrix(_whole(shared_hamiltonian(job[0]), tuple(job[1])))
    return eigh(matrix, eigvals_only=True, driver="ev").tolist()


@checkpointed("solvers.densities._sampled_part")
def _sampled_part(job: Any) -> Any:
    data, shape, label, levels, samples, seed, steps = job
    model = shared_hamiltonian(data)
    basis: Basis = _whole(model, tuple(shape))
    if label is not None:
        basis = irreducible_basis(model, tuple(shape), read_character(label, small_subgroup(model.group)))
    trace = sampled_trace(basis, levels, samples, [crc32(f"{shape} {label}".encode()), *seed], steps)
    return [trace.exact.tolist(), [sample.tolist() for sample in trace.samples]]
