from typing import Any, Protocol, TypeAlias, TypeVar, overload

_T = TypeVar("_T", covariant=True)

class _View(Protocol[_T]):
    @property
    def shape(self) -> tuple[int, ...]: ...
    @overload
    def __getitem__(self, index: int, /) -> _T: ...
    @overload
    def __getitem__(self, index: slice, /) -> Any: ...
    def __setitem__(self, index: Any, value: Any, /) -> None: ...

i32: TypeAlias = int
i64: TypeAlias = int
u8: TypeAlias = int
f64: TypeAlias = float

I32s: TypeAlias = _View[int]
I64s: TypeAlias = _View[int]
U8s: TypeAlias = _View[int]
F64s: TypeAlias = _View[float]
ConstI32s: TypeAlias = _View[int]
ConstI64s: TypeAlias = _View[int]
ConstU8s: TypeAlias = _View[int]
ConstF64s: TypeAlias = _View[float]
StridedI32s: TypeAlias = _View[int]
NO_LIMIT: int

def prefetch(address: Any) -> None: ...
def prefetch_arcs(offsets: ConstI32s, heads: ConstI32s, queue: Any, waiting: int) -> None: ...
