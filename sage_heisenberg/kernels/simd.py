"""Runs of ``WIDTH`` floats as single values inside kernels.

Numba vectorises a loop only behind overlap checks, which cost more than a run this short. An LLVM
vector needs none, stays in registers, and is split to suit whatever processor compiles it.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _RunType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="sage_heisenberg.Run")


_run = _RunType()


@register_model(_RunType)
class _RunModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, operands: Any) -> Any:
    prototype = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
    function = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, operands)


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _run(array, types.int64), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, run: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(array, types.int64, run), generate


@intrinsic
def prefetch(typing: Any, array: Any, start: Any) -> Any:
    """Ask for a run to be brought into cache. This never faults, wherever it points."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        first = builder.bitcast(_address(context, builder, signature, arguments), byte)
        prototype = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte], prototype)
        for offset in (0, 64, 8 * WIDTH - 1):
            builder.call(function, [builder.gep(first, [word(offset)]), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """Return a run of equal values."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))

    return _run(types.float64), generate


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a · b + c."""
    return _run(a, b, c), lambda context, builder, signature, operands: _call(builder, "fmuladd", operands)


@intrinsic
def rounded(typing: Any, run: Any) -> Any:
    return _run(run), lambda context, builder, signature, operands: _call(builder, "rint", operands)
