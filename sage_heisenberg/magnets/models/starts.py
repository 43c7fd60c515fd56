"""Reading a state as users give it: as the sites' S_z, as amplitudes, or as one of ours."""

from typing import Any

import numpy as np

from ...actions.spins.states import SpinState
from ...runtime.arguments import brief, is_list
from ...runtime.limits import require_memory
from ..bases.interface import State
from ..hamiltonians.sites import Sites, read_half_integer


def read_state(sites: Sites, value: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the letters of the words that occur, and their amplitudes, normalised."""
    tops = np.array(sites.local_dimensions(), np.int16) - 1
    if isinstance(value, State):
        _require_sites(value.model.sites.local_dimensions(), sites)
        require_memory(value.weight().size() * (4 * sites.degree + 120), "listing the state", "use fewer sites")
        letters, amplitudes = value.words(0), value.amplitudes(0)
    elif isinstance(value, SpinState):
        _require_sites([value.parent()._letters] * value.parent()._degree, sites)
        letters = tops - np.array(list(value._amplitudes), np.int16).reshape(-1, sites.degree)
        amplitudes = _numbers(list(value._amplitudes.values()))
    else:
        letters, amplitudes = _read_list(sites, tops, value)
    if not 0 < (largest := abs(amplitudes).max(initial=0)) < np.inf:
        raise ValueError("a state needs finite amplitudes that are not all zero")
    return letters, amplitudes / largest / np.linalg.norm(amplitudes / largest)


def _require_sites(dimensions: list[int], sites: Sites) -> None:
    if dimensions != sites.local_dimensions():
        raise ValueError(
            f"the state is on {len(dimensions)} sites with {brief(dimensions, 40)} letters, but the model on "
            f"{sites.degree} with {brief(sites.local_dimensions(), 40)}"
        )


def _numbers(value: Any) -> np.ndarray:
    try:
        if is_list(value):
            return np.array(value if isinstance(value, np.ndarray) else list(value), complex)
    except (TypeError, ValueError):
        pass
    raise TypeError(
        "a state is a list with each site's S_z, such as [1/2, -1/2] * 4, an array of amplitudes, a SpinState or an "
        f"eigenstate, not {brief(value)}"
    )


def _read_list(sites: Sites, tops: np.ndarray, value: Any) -> tuple[np.ndarray, np.ndarray]:
    numbers, dimensions = _numbers(value), tuple(sites.local_dimensions())
    if numbers.shape in ((sites.count_states(),), (sites.count_states(), 1), dimensions):
        present = np.flatnonzero(numbers)
        letters = np.empty((len(present), sites.degree), np.int16)
        for site, column in enumerate(np.unravel_index(present, dimensions)):
            letters[:, site] = tops[site] - column
        return letters, numbers.ravel()[present]
    if numbers.shape != (sites.degree,) or sites.letters != 2:
        heights = f"the S_z of each of the {sites.degree} sites, or " * (sites.letters == 2)
        size = " x ".join(map(str, numbers.shape))
        raise ValueError(f"a state lists {heights}all {sites.count_states()} amplitudes, and this has {size} entries")
    doubled = np.array([read_half_integer(x if x.imag else x.real, "the S_z of a site") for x in numbers.tolist()])
    for site in np.flatnonzero((abs(doubled) > tops) | ((tops - doubled) % 2 == 1)).tolist():
        top = f"{tops[site]}/2" if tops[site] % 2 else tops[site] // 2
        raise ValueError(
            f"S_z of site {site + 1} runs from -{top} to {top} in steps of 1, so it cannot be {doubled[site] / 2:g}"
        )
    return ((tops - doubled) // 2).astype(np.int16)[None], np.ones(1, complex)
