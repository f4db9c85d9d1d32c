"""What a diagnosis consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Kind: TypeAlias = Literal[
    "sublinear",
    "linear",
    "superlinear",
    "finite",
    "zigzag",
    "jamming",
    "oscillation",
    "divergence",
    "precision_floor",
    "ill_conditioned",
    "bad_scaling",
    "degenerate",
]


@dataclass(frozen=True)
class Remedy:
    """A way to run the problem again. A limit that is None stays as it was."""

    label: str
    """What changes, in a few words: "Use newton"."""
    method: str
    options: Mapping[str, float | str] = field(default_factory=dict)
    """All of the method's options that are not at their defaults."""
    tol: float | None = None
    max_iter: int | None = None
    time_limit: float | None = None

    @property
    def arguments(self) -> dict[str, Any]:
        """For `solve(problem, **arguments)`."""
        limits = {"tol": self.tol, "max_iter": self.max_iter, "time_limit": self.time_limit}
        given = {name: value for name, value in limits.items() if value is not None}
        return {"method": self.method, **given, **self.options}


@dataclass(frozen=True)
class Finding:
    kind: Kind
    message: str
    """What was seen, with its numbers."""
    evidence: Mapping[str, float]
    iterations: tuple[int, int]
    """The first and the last that are concerned."""
    warning: bool = False
    """False if it only describes the run or the problem."""
    advice: str = ""
    remedy: Remedy | None = None
    """The advice in a form that can be applied, where there is one."""

    @property
    def factor(self) -> float | None:
        """For `linear`: what one iteration multiplies the error by."""
        return self.evidence.get("factor")

    def __str__(self) -> str:
        return f"{self.kind}: {self.message} {self.advice}".rstrip()
