"""Draws partitions and merger trees; reads and writes them."""

from borelforest.analytic._lazy import exporter

_HOMES = {
    "Forest": "_forest",
    "Partitions": "_partitions",
    "MassFunction": "_roots",
    "sample_partitions": "_poisson",
    "sample_history": "_poisson",
    "sample_progenitors": "_growth",
    "grow_forest": "_growth",
    "read_forest": "_readers",
    "read_partitions": "_readers",
}
__getattr__ = exporter(__name__, _HOMES)
