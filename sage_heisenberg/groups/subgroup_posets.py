"""A poset of subgroups that knows its members however they were built."""

from typing import Any

from sage.combinat.posets.posets import FinitePoset
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from .finite_groups import FiniteGroup, read_group


class _Vertices(dict):
    """Vertices by group. Sage gives equal groups different hashes, so a miss is looked up again by members."""

    def __init__(self, vertices: dict[PermutationGroup_generic, int]) -> None:
        super().__init__(vertices)
        self._degree = max(group.degree() for group in vertices)
        self._by_members: dict[FiniteGroup, int] = {}

    def __missing__(self, key: Any) -> int:
        if not isinstance(key, PermutationGroup_generic):
            raise KeyError(key)
        if not self._by_members:
            self._by_members = {read_group(group, self._degree): vertex for group, vertex in self.items()}
        try:
            return self._by_members[read_group(key, self._degree)]
        except (TypeError, ValueError):
            raise KeyError(key) from None

    def __contains__(self, key: Any) -> bool:
        try:
            self[key]
        except KeyError:
            return False
        return True


class SubgroupPoset(FinitePoset):
    """A poset of Sage groups on the points 1, …, N."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        FinitePoset.__init__(self, *arguments, **options)
        self._dual_class = SubgroupPoset
        self._element_to_vertex_dict: dict = _Vertices(self._element_to_vertex_dict)
