"""Partitions from text: one part a row, as `borelforest sample` writes them, or one partition a line."""

from os import PathLike

import numpy as np

from borelforest.analytic._arrays import Ints
from borelforest.analytic._text import TextTable
from borelforest.sampler._partitions import Partitions
from borelforest.sampler._readers._catalogue import refuse_first
from borelforest.sampler._readers._columns import best_header, candidates, key

_SAMPLE = ["sample", "sampleid", "partition", "partitionid", "draw", "trial", "realization", "realisation"]
_SAMPLE += ["run", "id", "index"]
_MASS = ["mass", "size", "partsize", "part", "m"]


def read_partitions(path: str | PathLike[str]) -> Partitions:
    """Read partitions into whole sizes: a table with the columns `sample` and `mass`, or one a line.

    Rows with the same `sample` are one partition. In a file with one partition a line, zeros are padding.
    """
    table = TextTable(path, ragged=True)
    names = best_header(TextTable(path).headers, _SAMPLE + _MASS) if table.preamble else []
    samples, masses = candidates(names, _SAMPLE), candidates(names, _MASS)
    if samples and masses:
        lines, (sample, mass) = TextTable(path).read({samples[0]: "id", masses[0]: "integer"})
        least = 1
    else:
        lines, mass = table.read_ragged("integer")
        sample, least = lines, 0
        starts = np.flatnonzero(np.diff(lines, prepend=0))
        if names and (key(names[0]) in _SAMPLE or not names[0]):
            lines, sample, mass = (np.delete(column, starts) for column in (lines, sample, mass))
        elif np.array_equal(starts, np.arange(0, len(mass), 2)) and _is_sample_and_mass(mass):
            lines, sample, mass, least = lines[::2], mass[::2], mass[1::2], 1
    refuse_first(
        mass < least,
        lambda row, cause: table.error(lines[row], cause),
        lambda row: f"a part must have a size of at least 1, not {mass[row]}",
    )
    if not mass.any():
        raise ValueError(f"{path} holds no partitions")
    _, sample = np.unique(sample, return_inverse=True)
    order = np.lexsort((-mass, sample))
    sizes = np.bincount(sample[mass > 0], minlength=sample.max() + 1)
    return Partitions(mass[order[mass[order] > 0]], np.concatenate([[0], np.cumsum(sizes)]))


def _is_sample_and_mass(cells: Ints) -> bool:
    """Two columns with no known names. As partitions, the rows would all have the same sum."""
    if len(cells) % 2:
        return False
    first, second = cells[::2], cells[1::2]
    return bool(np.ptp(first + second) > 0 and np.all(np.diff(first) >= 0) and first[-1] > first[0])
