"""The command ``decompose``."""

import argparse
from typing import Any

from ..algebra.surveys import verified_decompositions
from ..groups.characters import Character, irreducible_characters
from ..groups.finite_groups import read_group
from ..groups.permutations import list_shapes, read_degree
from ..kernels.combinatorics.shapes import format_shape, multiplet_size
from ..models.eigenstates import spin_of
from ..runtime.arguments import counted
from ..storage.kinds import decode_parts
from . import options
from .report import Report, group_record


def _values(character: Character) -> list[str]:
    return [str(character._value(generator)) for generator in character._group.generators]


def run(arguments: argparse.Namespace) -> Report:
    degree, letters = read_degree(arguments.sites), arguments.letters or 2
    list_shapes(degree, arguments.letters)  # refuses a hopeless size before GAP is asked for characters
    group = read_group(arguments.group, degree)
    keep = options.saves_result(arguments)
    with options.workers(arguments) as executor:
        results = list(verified_decompositions(group, arguments.letters, keep, executor, arguments.checkpoint))
    blocks = [
        {
            "character": character.label(),
            "shape": list(shape),
            "parts": result["count"],
            "spin": None if (spin := spin_of(shape, letters)) is None else float(spin),
            "dimension": result["count"] * multiplet_size(shape, letters),
        }
        for (character, shape), result in results
    ]
    characters, total = irreducible_characters(group), sum(block["parts"] for block in blocks)

    def table() -> Any:
        previous = None
        for ((character, shape), _), block in zip(results, blocks):
            first, previous = character != previous, character
            yield {
                "character": character.label() if first else None,
                "on the generators": ", ".join(_values(character)) or None if first else None,
                "shape": format_shape(shape),
                "parts": block["parts"],
                "spin": spin_of(shape, letters),
                "dimension": block["dimension"],
            }

    def parts_by_label() -> Any:
        found: dict[str, list] = {character.label(): [] for character in characters}
        for (character, _), result in results:
            found[character.label()] += decode_parts(result["parts"])
        return found

    return Report(
        title=f"The group {group} of order {group.order} on {counted(degree, 'site')}",
        summary=(
            f"{counted(total, 'primitive idempotent')} from {counted(len(characters), 'character')}, verified "
            f"exactly: orthogonal, with (S), and summing to each block.\nDimensions are those of the symmetry "
            f"classes on {counted(letters, 'letter')}; they add up to {sum(block['dimension'] for block in blocks)}."
        ),
        table=table,
        columns=["character", "shape", "parts", "spin", "dimension"],
        records=lambda: (block | {"character": f"chi_{block['character']}"} for block in blocks),
        data=lambda: {
            "sites": degree,
            "letters": letters,
            "group": group_record(group),
            "characters": [
                {"label": chi.label(), "degree": int(chi.degree()), "values": _values(chi)} for chi in characters
            ],
            "blocks": blocks,
            "parts": total,
            "verified": True,  # a failed check raises before this point
        },
        result=parts_by_label,
    )
