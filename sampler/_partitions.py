"""A ragged table of partitions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from borelforest.analytic._arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Partitions:
    """Partition i is ``masses[offsets[i]:offsets[i + 1]]``, largest part first.

    `masses` holds integers for the Poisson samplers and floats for the Gaussian ones. `weights` is the number
    of haloes that each entry stands for; it is None, meaning 1, except for the "regions" algorithm.
    """

    masses: NDArray[Any]
    offsets: Ints
    weights: Floats | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> NDArray[Any]:
        position = range(len(self))[index]
        return self.masses[self.offsets[position] : self.offsets[position + 1]]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[index] for index in range(len(self)))

    @property
    def sample(self) -> Ints:
        """For each entry of `masses`, the index of its partition."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))


def joined(batches: Sequence[Partitions]) -> Partitions:
    """One table from several unweighted ones, in order."""
    if len(batches) == 1:
        return batches[0]
    nothing = np.zeros(0, dtype=np.int64)
    masses = np.concatenate([nothing, *(batch.masses for batch in batches)])
    offsets = np.concatenate([nothing, [0], *(np.diff(batch.offsets) for batch in batches)])
    return Partitions(masses, np.cumsum(offsets, out=offsets))
