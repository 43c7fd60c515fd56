"""Permutations of sites that carry one coloured set of words to another, by backtracking."""

from collections.abc import Iterator

import numpy as np

from .permutation_rows import Images


def _refined(classes: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, bytes]:
    """Split classes of words by one more letter; return the new classes and their census."""
    keys, refined, counts = np.unique(classes * 2**24 + column, return_inverse=True, return_counts=True)
    return refined, keys.tobytes() + counts.tobytes()


class WordSearch:
    """Searches for permutations p that take each word w to w∘p⁻¹, with a prescribed colour."""

    def __init__(self, words: np.ndarray, colours: np.ndarray) -> None:
        self._columns, self._colours = np.ascontiguousarray(words.T), colours
        self._censuses = []
        for column in self._columns:
            colours, census = _refined(colours, column)
            self._censuses.append(census)

    def find(self, target_colours: np.ndarray, prefix: Images = ()) -> Images | None:
        """Return a permutation that begins with ``prefix`` and takes our colouring to the target."""
        return next(self._extend(target_colours, (), prefix), None)

    def _extend(self, classes: np.ndarray, chosen: Images, prefix: Images) -> Iterator[Images]:
        depth = len(chosen)
        if depth == len(self._columns):
            yield chosen
            return
        for image in prefix[depth : depth + 1] or range(len(self._columns)):
            if image not in chosen:
                refined, census = _refined(classes, self._columns[image])
                if census == self._censuses[depth]:
                    yield from self._extend(refined, (*chosen, image), prefix)

    def stabiliser(self) -> list[Images]:
        """Return generators of the group that keeps the colouring, along a stabiliser chain."""
        generators: list[Images] = []
        for point in reversed(range(len(self._columns))):
            orbit = {point}
            for image in range(point + 1, len(self._columns)):
                if image not in orbit and (found := self.find(self._colours, (*range(point), image))):
                    generators.append(found)
                    while fresh := {g[member] for g in generators for member in orbit} - orbit:
                        orbit |= fresh
        return generators
