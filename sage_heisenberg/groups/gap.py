"""The calls to GAP. Its code is fixed text: what users give reaches it only as lists of integers."""

from functools import lru_cache
from typing import Any

from sage.libs.gap.element import GapElement
from sage.libs.gap.libgap import libgap

from ..kernels.combinatorics.permutations import Images
from ..runtime.threads import require_main_thread


@lru_cache(maxsize=64)
def _function(code: str) -> GapElement:
    return libgap.eval(code)


def call(code: str, *arguments: Any) -> GapElement:
    require_main_thread()
    return _function(code)(*arguments)


def plain(value: GapElement) -> Any:
    """Return nested GAP lists of integers as tuples of ``int``."""
    return tuple(map(plain, value)) if value.is_list() else int(value)


def permutation(images: Images) -> GapElement:
    return call("PermList", [int(image) + 1 for image in images])


def images_of(permutations: GapElement, degree: int) -> tuple[Images, ...]:
    flat = call("{ps, n} -> Concatenation(List(ps, p -> OnTuples([1..n], p) - 1))", permutations, degree)
    points = [int(point) for point in flat]
    return tuple(tuple(points[start : start + degree]) for start in range(0, len(points), degree))


def is_permutation_group(value: Any) -> bool:
    return isinstance(value, GapElement) and bool(call("IsPermGroup", value))


def is_character(value: Any) -> bool:
    """Return whether this is a class function that knows its group, as one from a library table does not."""
    code = "chi -> IsClassFunction(chi) and HasUnderlyingGroup(UnderlyingCharacterTable(chi))"
    return isinstance(value, GapElement) and bool(call(code, value))


def character_value(character: GapElement, element: GapElement) -> Any:
    return call("{chi, g} -> g^chi", character, element).sage()


def group(generators: tuple[Images, ...]) -> GapElement:
    found = call("gens -> Group(gens, ())", [permutation(images) for images in generators])
    # GAP has formulas for the classes and characters of these, but only once it has been asked.
    call("G -> IsNaturalSymmetricGroup(G) or IsNaturalAlternatingGroup(G)", found)
    return found
