"""Claims about the paper and their checks, audits of samples, and the reports."""

from borelforest.analytic._lazy import exporter

_HOMES = {
    "check_identity": "_identity",
    "audit_partitions": "_partition_audit",
    "audit_forest": "_tree_audit",
}
__getattr__ = exporter(__name__, _HOMES)
