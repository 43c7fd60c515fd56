"""Numba's cache of compiled code, made safe to trust.

Numba looks only at a kernel's own file, though the code holds every kernel that it calls, and it stops at a
damaged file. Here each entry is sealed with all the kernels' sources, and any fault means compiling again.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def _digest_of_sources() -> bytes:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("[!.]*.py")):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


_SOURCES = _digest_of_sources()  # now, since an upgrade may replace the files under a running job


class KernelCache(FunctionCache):
    _cache_file: Any

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            return super().load_overload(signature, context)
        with suppress(OSError):
            self.flush()  # a damaged index would block every later save
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # a full disk, say; the code is in memory all the same
            super().save_overload(signature, compiled)


class _SealedFiles:
    """Numba's files for one kernel. Damaged machine code would crash LLVM, so it is checked first."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        entry = self._files.load(key)
        if entry is None:
            return None
        seal, code = entry
        return pickle.loads(code) if seal == _seal(key, code) else None

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        self._files.save(key, (_seal(key, code), code))

    def flush(self) -> None:
        self._files.flush()


def _seal(key: Any, code: bytes) -> bytes:
    # The key belongs in it: two processes that save different signatures at once may choose the same file.
    return hashlib.sha256(_SOURCES + repr(key).encode() + code).digest()
