"""Temporary folders that last as long as a result needs them."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path


class Scratch:
    """A folder that goes when nothing refers to it any more, or when Python exits."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="saddleflow-")).absolute()
        self.remove = weakref.finalize(self, _remove, self.path, os.getpid())


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked process shares the folder
        shutil.rmtree(path, ignore_errors=True)
