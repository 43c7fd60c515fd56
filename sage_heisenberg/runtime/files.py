"""Files that are whole: a reader sees the old one or the new one, and can tell if it is damaged."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from .ranks import from_all, rank


def digest(data: Any) -> str:
    """Return a checksum of JSON data that does not depend on how a file lays it out."""
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Return the file that ``path`` stands for, after checking that it can be written."""
    target = Path(path).expanduser().resolve()
    if rank():  # it will not write, and may not see the folder
        return target
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {path}: it is not a regular file")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise PermissionError(f"cannot write {path}: permission denied")
    return target


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Only the first rank writes, and the others wait for it."""
    if rank():
        with open(os.devnull, "wb") as stream:
            yield stream
    else:
        with _replacing(check_writable(path)) as stream:
            yield stream
    from_all(None, "a file")


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
