"""numba's passes for types and for LLVM code, with short cuts for what our loops are made of.

That is arithmetic, ``min`` and ``max`` of numbers, and single elements of contiguous arrays. numba
tries dozens of candidates at each of them, and writes long code that LLVM must then shorten.
Everything else takes numba's own way, and the meaning is the same.
"""

import operator
from typing import Any

from numba.core import cgutils, lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.core.typing.templates import signature as signature_of

_BEATS: dict[Any, Any] = {min: operator.lt, max: operator.gt}
_BUILT_IN = ("_operator", "builtins", "math")
_known_signatures: dict[Any, Any] = {}


def _numbers(kinds: Any) -> bool:
    return all(isinstance(kind, types.Integer | types.Float) for kind in kinds)


def _is_extreme(function: Any, kinds: Any) -> bool:
    return getattr(function, "typing_key", None) in _BEATS and len(kinds) > 1 and _numbers(kinds)


def _parts(index: Any) -> Any:
    return index.types if isinstance(index, types.BaseTuple) else [index]  # type: ignore[attr-defined]


def _is_element(array: Any, index: Any) -> bool:
    return (
        isinstance(array, types.Array)
        and array.layout == "C"
        and array.aligned
        and array.dtype in (types.float64, types.int64)
        and len(_parts(index)) == array.ndim
        and all(types.unliteral(part) in (types.intp, types.uintp) for part in _parts(index))
    )


class _TypingContext:
    """Stands in for numba's, and asks it only once about each use of a built-in function."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, kinds: Any, keywords: Any) -> Any:
        key = getattr(function, "typing_key", function)
        if keywords or getattr(key, "__module__", None) not in _BUILT_IN:
            return self._context.resolve_function_type(function, kinds, keywords)
        if key is operator.getitem and _is_element(*kinds):
            return signature_of(kinds[0].dtype, *kinds)
        if key is operator.getitem and isinstance(kinds[0], types.UniTuple):
            kinds = kinds[0], types.unliteral(kinds[1])
        plain = tuple(map(types.unliteral, kinds)) if _numbers(kinds) else tuple(kinds)
        if _is_extreme(function, plain):
            return signature_of(self._context.unify_types(*plain), *plain)
        if (key, plain) not in _known_signatures:
            _known_signatures[key, plain] = self._context.resolve_function_type(function, plain, {})
        return _known_signatures[key, plain]

    def resolve_setitem(self, array: Any, index: Any, value: Any) -> Any:
        if _is_element(array, index) and array.mutable and _numbers([value]):
            return signature_of(types.none, array, index, array.dtype)
        return self._context.resolve_setitem(array, index, value)


@register_pass(mutates_CFG=False, analysis_only=True)
class Typing(typed_passes.NopythonTypeInference):
    """Gives each variable its type."""

    _name = "garchlib_typing"

    def run_pass(self, state: Any) -> Any:
        context, state["typingctx"] = state.typingctx, _TypingContext(state.typingctx)
        try:
            return super().run_pass(state)
        finally:
            state["typingctx"] = context


class _Writer(lowering.Lower):
    builder: Any

    def lower_getitem(self, result: Any, node: Any, array: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_getitem(result, node, array, index, signature)
        element = self.builder.load(address)
        return self.context.cast(self.builder, element, signature.return_type, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_setitem(array, index, value, signature)
        return self.builder.store(self._read(value, self.typeof(array.name).dtype), address)

    def lower_binop(self, result: Any, node: Any, operation: Any) -> Any:
        signature = self.fndesc.calltypes[node]
        if operation is operator.pow or not _numbers(signature.args):
            return super().lower_binop(result, node, operation)
        operands = list(map(self._read, (node.lhs, node.rhs), signature.args))
        value = self.context.get_function(operation, signature)(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _lower_call_normal(self, function: Any, node: Any, signature: Any) -> Any:
        if not _is_extreme(function, signature.args):
            return super()._lower_call_normal(function, node, signature)
        kind = signature.return_type
        comparison = _BEATS[function.typing_key], signature_of(types.boolean, kind, kind)
        beats = self.context.get_function(*comparison)
        best, *others = (self._read(variable, kind) for variable in node.args)
        for other in others:
            best = self.builder.select(beats(self.builder, (other, best)), other, best)
        return best

    def _read(self, variable: Any, kind: Any) -> Any:
        name = variable.name
        return self.context.cast(self.builder, self.loadvar(name), self.typeof(name), kind)

    def _address(self, array: Any, index: Any) -> Any:
        """Of an element, or None if numba is to find it."""
        kind, index_kind, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        if self.context.enable_boundscheck or not _is_element(kind, index_kind):
            return None
        fields, places = self.loadvar(array.name), [self.loadvar(index.name)]
        if isinstance(index_kind, types.BaseTuple):
            places = cgutils.unpack_tuple(builder, places[0], kind.ndim)
        field, offset = self.context.data_model_manager[kind].get_field_position, None
        for axis, (part, i) in enumerate(zip(_parts(index_kind), places, strict=True)):
            size, place = builder.extract_value(fields, [field("shape"), axis]), i
            if part.signed and getattr(part, "literal_value", -1) < 0:
                from_the_end = builder.icmp_signed("<", i, i.type(0))
                place = builder.select(from_the_end, builder.add(i, size), i)
            offset = builder.add(builder.mul(offset, size), place) if axis else place
        return builder.gep(builder.extract_value(fields, field("data")), [offset])


@register_pass(mutates_CFG=False, analysis_only=True)
class Lowering(typed_passes.NativeLowering):
    """Writes the LLVM code."""

    _name = "garchlib_lowering"
    lowering_class = _Writer
