"""The verdicts of verify."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ._errors import Error
from ._file import File
from ._folder import Scratch
from ._results import Run
from ._values import Value


@dataclass(frozen=True)
class Claim:
    """A claim and its verdict. "held" says that no violation was found, and is no proof."""

    id: str
    verdict: str
    margin: float | None
    trials: int
    statement: str
    #: A scenario that shows the violation. Without an output it is temporary, and goes with the claims.
    counterexample: Path | None
    #: All that `saddleflow verify --json` says of the claim.
    details: Mapping[str, Value] = field(repr=False, compare=False)
    _scratch: Scratch | None = field(repr=False, compare=False)

    @property
    def run(self) -> Run:
        """The run of the counterexample."""
        if self.counterexample is None or not self.counterexample.with_suffix(".h5").exists():
            raise Error(f"the claim {self.id} has no run of a counterexample")
        return Run(File(self.counterexample.with_suffix(".h5"), self._scratch))


def parse_claims(text: str, scratch: Scratch | None) -> list[Claim]:
    return [
        Claim(c["id"], c["verdict"], c["margin"], c["trials"], c.get("statement", ""),
              Path(c["counterexample"]) if c["counterexample"] else None, c, scratch if c["counterexample"] else None)
        for c in json.loads(text)["claims"]
    ]
