"""Whole families of characters at once, as plain data: by class of subgroups, and by block."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ..groups.characters import Character, irreducible_characters, read_character
from ..groups.encoding import decode_group, encode_group
from ..groups.finite_groups import FiniteGroup
from ..groups.permutations import cycle_string, list_shapes
from ..kernels.combinatorics.shapes import Shape, dimension
from ..runtime.arguments import brief, read_letters
from ..runtime.tasks import Folder, run_parts
from .decomposition import ranks_of_idempotent, require_parts, split_block
from .encoding import encode_holding
from .holdings import CharacterSum
from .subgroup_classes import SubgroupClass, subgroup_classes

_CLASSES_PER_PART = 20


def subgroup_survey(
    N: Any, K: Any = None, executor: Executor | None = None, checkpoint: Folder | None = None
) -> list[dict[str, Any]]:
    """
    Return a dictionary for each class of subgroups, with its properties and all its characters.

    INPUT:

    - ``N`` -- as for :func:`subgroup_classes`, or a list of classes
    - ``K`` -- keep only the shapes with at most ``K`` rows, and give dimensions on ``K`` letters
    - ``executor`` -- a ``concurrent.futures.Executor`` that works through the classes
    - ``checkpoint`` -- a folder in which finished classes are kept, so that a run can resume

    EXAMPLES::

        sage: row = subgroup_survey(3, K=2)[-1]
        sage: row["structure"], row["solvable"]
        ('S3', True)
        sage: row["characters"][2]
        {'degree': 2, 'dimension': 4, 'label': '2a', 'multiplicities': [[[2, 1], 1]]}
    """
    letters = None if K is None else read_letters(K)
    classes = N if isinstance(N, list) else subgroup_classes(N)
    if not all(isinstance(found, SubgroupClass) for found in classes):
        raise TypeError(f"expected a list of classes from subgroup_classes, not {brief(N)}")
    groups = [[c._group.degree, encode_group(c._group), c._record.size] for c in classes]
    jobs = [[letters, groups[k : k + _CLASSES_PER_PART]] for k in range(0, len(groups), _CLASSES_PER_PART)]
    return [row for rows in run_parts(_survey_part, jobs, "classes", executor, checkpoint) for row in rows]


def _survey_part(job: Any) -> Any:
    letters, groups = job
    return [_describe(decode_group(generators, degree), size, letters) for degree, generators, size in groups]


def _describe(group: FiniteGroup, size: int, letters: int | None) -> dict[str, Any]:
    shapes = list_shapes(group.degree, letters)
    return {
        "order": group.order,
        "size": size,
        "structure": group.structure_description(),
        "generators": [cycle_string(images) for images in group.generators],
        "orbits": [[point + 1 for point in orbit] for orbit in group.orbits],
        "solvable": group.is_solvable(),
        "abelian": group.is_abelian(),
        "transitive": len(group.orbits) == 1,
        "characters": [
            {
                "label": chi.label(),
                "degree": int(chi.degree()),
                "dimension": None if letters is None else int(chi.symmetry_class_dimension(letters)),
                "multiplicities": [[list(s), count] for s in shapes if (count := chi._multiplicity(s))],
            }
            for chi in irreducible_characters(group)
        ],
    }


def verified_decompositions(
    group: FiniteGroup, rows: int | None, keep: bool, executor: Executor | None, checkpoint: Folder | None
) -> Iterable[tuple[tuple[Character, Shape], Any]]:
    """Split and verify every block of every character idempotent of a group.

    Each result has the ``count`` of parts and, if ``keep``, the encoded ``parts``.
    """
    blocks = []
    for character in irreducible_characters(group):
        ranks = ranks_of_idempotent(CharacterSum(character, character._field), rows)
        for wanted in [ranks] if keep else [{s: ranks[s]} for s in sorted(ranks, key=dimension, reverse=True)]:
            require_parts(wanted, character._field)
        blocks += [(character, shape) for shape in ranks]
    jobs = [[group.degree, encode_group(group), chi.label(), list(shape), keep] for chi, shape in blocks]
    return zip(blocks, run_parts(_decomposition_part, jobs, "blocks", executor, checkpoint))


def _decomposition_part(job: Any) -> Any:
    degree, generators, label, shape, keep = job
    character = read_character(label, decode_group(generators, degree))
    (block,) = CharacterSum(character, character._field).blocks([tuple(shape)]).values()
    parts = split_block(block, character._rank(block.shape), verify=True)
    return {"count": len(parts), "parts": [encode_holding(part) for part in parts] if keep else []}
