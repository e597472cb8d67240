"""Compiled code on disk, which is used only if it is whole and was made from the source as it now stands."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

from turnback.basics.compiling.stamps import Stamp, digest_of

_LONGEST_WAIT_S = 60
"""How long to wait for another process that is building the same function. It may have been suspended."""


class CheckedCache(FunctionCache):  # type: ignore[misc]
    """One function's cache. Whatever is wrong with it, the function is compiled again and the run goes on."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._stamp = Stamp(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the code for some types of arguments, or None."""
        context.refresh()
        with suppress(Exception):  # damaged bytes can make pickle raise anything
            if code := self.kept(signature, context):
                return self._impl.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep the code, if there is room and permission."""
        if not self._impl.check_cachable(result):
            return
        key = self._stamp.of_code(signature, result.codegen)
        code = dumps(self._impl.reduce(result))
        kept = digest_of(key, code), code
        with suppress(Exception):
            self._impl.locator.ensure_cache_path()
            try:
                self._file.save(key, kept)
            except Exception:  # a damaged index would otherwise stop it from ever being kept again
                self._file.flush()
                self._file.save(key, kept)

    @contextmanager
    def claimed(self, signature: Any, context: Any) -> Iterator[None]:
        """Unless the code is on disk, wait for any process that is building it, and have others wait for this one."""
        with ExitStack() as stack:
            if not self.kept(signature, context):
                from filelock import FileLock

                # Without the lock, the code may only be built twice.
                with suppress(OSError, NotImplementedError):
                    path = f"{self.cache_path}/{self._impl.filename_base}.lock"
                    stack.enter_context(FileLock(path, timeout=_LONGEST_WAIT_S))
            yield

    def kept(self, signature: Any, context: Any) -> bytes | None:
        """Return the code as it was saved, or None."""
        with suppress(Exception):
            key = self._stamp.of_code(signature, context.codegen())
            checksum, code = self._file.load(key)
            # The index is written first, so after a failed write it may point to another key's code.
            if checksum == digest_of(key, code):
                return code
        return None

    @cached_property
    def _file(self) -> Any:
        return IndexDataCacheFile(self.cache_path, self._impl.filename_base, self._stamp.of_source)
