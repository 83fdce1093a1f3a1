"""Merger trees as columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from borelforest.analytic._arrays import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Forest:
    """A table with one row per halo.

    Attributes:
        mass: in Msun/h, or in particles for a Poisson history.
        descendant: the row of the halo that this one merges into, or -1 for a root.
        tree: the index of the halo's tree; trees are numbered from 0 in the order of their roots' rows.
        snapshot: the halo's index into `times`.
        times: the outputs, latest first: redshifts, or ratios for a Poisson history.
        timed_by: "redshift" or "ratio"; the attribute of that name gives each halo's time.
        weight: the number of haloes that a row stands for. None means 1.
        resolution: the mass above which the table is complete, if known.
        metadata: how the forest was made, or what was taken from its file.
    """

    mass: NDArray[Any]
    descendant: Ints
    tree: Ints
    snapshot: NDArray[Any]
    times: Floats
    timed_by: str = "redshift"
    weight: Floats | None = None
    resolution: float | None = None
    metadata: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.mass)

    @property
    def redshift(self) -> Floats:
        return self._time_column("redshift")

    @property
    def ratio(self) -> Floats:
        return self._time_column("ratio")

    def _time_column(self, name: str) -> Floats:
        if self.timed_by != name:
            raise AttributeError(f"this forest is timed by {self.timed_by}, not by {name}")
        return self.times.take(self.snapshot)
