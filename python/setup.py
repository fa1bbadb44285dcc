"""Builds the command into the package, and marks the wheel as one for this platform."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent


class BuildWithCommand(build_py):
    def run(self) -> None:
        if not (HERE.parent / "go.mod").exists():
            raise SystemExit("saddleflow is built from a whole clone: pip wheel PATH/TO/CLONE/python")
        go = shutil.which("go")
        if go is None:
            raise SystemExit("building saddleflow needs Go on PATH; a wheel that has been built does not")
        super().run()
        folder = (HERE if self.editable_mode else Path(self.build_lib).resolve()) / "saddleflow" / "bin"
        subprocess.run([go, "build", "-ldflags=-s -w", "-o", f"{folder}{os.sep}", "./cmd/saddleflow"],
                       cwd=HERE.parent, env=os.environ | {"CGO_ENABLED": "0"}, check=True)


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithCommand, "bdist_wheel": WheelForAnyPython})
