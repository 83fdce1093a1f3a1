"""Draws partitions and merger trees; reads and writes them."""

from typing import TYPE_CHECKING

from borelforest.analytic._lazy import exporter

__all__ = [
    "Forest",
    "MassFunction",
    "Partitions",
    "grow_forest",
    "read_forest",
    "read_partitions",
    "sample_history",
    "sample_partitions",
    "sample_progenitors",
]

if TYPE_CHECKING:
    from borelforest.sampler._forest import Forest
    from borelforest.sampler._growth import grow_forest, sample_progenitors
    from borelforest.sampler._partitions import Partitions
    from borelforest.sampler._poisson import sample_history, sample_partitions
    from borelforest.sampler._readers import read_forest, read_partitions
    from borelforest.sampler._roots import MassFunction
else:
    __getattr__, __dir__ = exporter(
        __name__,
        _forest=["Forest"],
        _growth=["grow_forest", "sample_progenitors"],
        _partitions=["Partitions"],
        _poisson=["sample_history", "sample_partitions"],
        _readers=["read_forest", "read_partitions"],
        _roots=["MassFunction"],
    )
