"""How hot loops are compiled: cached on disk, and without the GIL so that threads run them in parallel."""

from __future__ import annotations

import gc
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral
from numba.extending import intrinsic

from workbench import clock
from workbench.algebra.kernel_cache import enable_caching, sole_compiler
from workbench.caching import cached_property

Array = np.ndarray[Any, Any]

# Numba notices a change only in a kernel's own file. Kernels elsewhere call those of these files, so their
# checksum goes into every cache name; otherwise an upgrade could leave stale machine code in use.
_SHARED = zlib.crc32(
    b"".join((Path(__file__).parent / f"{name}.py").read_bytes() for name in ("jit", "kernels", "lanes", "symmetries"))
)
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Kernel(CPUDispatcher):
    """What `numba.njit` makes, but compiling less often."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile `f(x, 0)` for the constant 0, and again for any integer. LLVM folds constants anyway."""
        named = {name: unliteral(each) for name, each in dict(kws).items()}
        return super().get_call_template(tuple(map(unliteral, args)), named)

    def compile(self, sig: Any) -> Any:
        """Of several processes that want the kernel, one compiles it, and the others find it in the cache."""
        with global_compiler_lock:
            if self.is_compiling or (isinstance(sig, tuple) and sig in self.overloads):
                return super().compile(sig)
            with sole_compiler(self):
                return super().compile(sig)


class _Helper(_Kernel):
    """Compiled without an entry from Python, which would be a second copy of it. A call from Python makes that."""

    @cached_property
    def _for_python(self) -> Any:
        return _Kernel(self.py_func, targetoptions=dict(_OPTIONS))

    def __call__(self, *args: Any, **kws: Any) -> Any:
        return self._for_python(*args, **kws)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function`. It may call kernels of its own file, of `kernels`, `lanes` and `symmetries`."""
    if numba.config.DISABLE_JIT:
        return function
    function.__qualname__ += f"_{_SHARED:08x}"
    compiled = _Kernel(function, targetoptions=dict(_OPTIONS))
    enable_caching(compiled)
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small allocation-free helper, without reference counting, so that LLVM inlines it."""
    if numba.config.DISABLE_JIT:
        return function
    return _Helper(function, targetoptions=_OPTIONS | {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True})


@intrinsic
def popcount(context: Any, word: Any) -> Any:
    """The number of ones in a 64-bit word."""
    return numba.int64(word), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


@inline
def lowest_bit(word: int) -> int:
    """The position of the lowest one in a nonzero word."""
    return popcount((word & -word) - 1)


@inline
def random_below(state: Array, bound: int) -> int:
    """A number in 0..bound-1, for bound < 2^31, from the SplitMix64 generator whose state is `state[0]`."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return np.int64(((scramble(state[0]) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def scramble(word: Any) -> Any:
    """A bijection of unsigned 64-bit words that spreads every input bit over the output."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


def random_state(random: np.random.Generator) -> Array:
    """A state for `random_below`."""
    return random.integers(0, 2**63, 1, dtype=np.uint64)


class _Compiling(event.Listener):
    """Stops the searches' clock, and Python's collector, which would take a tenth of the compiler's time."""

    def __init__(self) -> None:
        self._was_collecting: list[bool] = []  # Compilations nest, and Numba runs them in one thread at a time.

    def on_start(self, _event: Any) -> None:
        clock.pause()
        self._was_collecting.append(gc.isenabled())
        gc.disable()

    def on_end(self, _event: Any) -> None:
        if self._was_collecting.pop():
            gc.enable()
        clock.resume()


event.register("numba:compile", _Compiling())
