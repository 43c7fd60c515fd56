"""The classes of the algebra and the spin space, by the names that pickles of format version 1 give them."""

from ..actions.spins.space import SpinSpace
from ..actions.spins.states import SpinState
from ..actions.spins.symmetry_classes import SymmetryClass
from ..algebra.holdings.blocks import DenseBlock, ProjectionBlock, ScalarBlock, ThinBlock
from ..algebra.holdings.central_sums import character_sum
from ..algebra.holdings.holding import BlockSum, TermSum
from ..algebra.idempotents.commutation import CommutationSymmetry
from ..algebra.subgroups.subgroup_classes import SubgroupClass

FORMER_OPERATORS = {
    "algebra.blocks.DenseBlock": DenseBlock,
    "algebra.blocks.ProjectionBlock": ProjectionBlock,
    "algebra.blocks.ScalarBlock": ScalarBlock,
    "algebra.blocks.ThinBlock": ThinBlock,
    "algebra.commutation.CommutationSymmetry": CommutationSymmetry,
    "algebra.holdings.BlockSum": BlockSum,
    "algebra.holdings.CharacterSum": character_sum,
    "algebra.holdings.TermSum": TermSum,
    "algebra.subgroup_classes.SubgroupClass": SubgroupClass,
    "spins.space.SpinSpace": SpinSpace,
    "spins.states.SpinState": SpinState,
    "spins.symmetry_classes.SymmetryClass": SymmetryClass,
}
