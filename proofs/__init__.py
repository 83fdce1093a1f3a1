"""Claims about the paper and their checks, audits of samples, and the reports."""

from typing import TYPE_CHECKING

from borelforest.analytic._lazy import exporter

__all__ = ["audit_forest", "audit_partitions", "check_identity"]

if TYPE_CHECKING:
    from borelforest.proofs._identity import check_identity
    from borelforest.proofs._partition_audit import audit_partitions
    from borelforest.proofs._tree_audit import audit_forest
else:
    __getattr__, __dir__ = exporter(
        __name__,
        _identity=["check_identity"],
        _partition_audit=["audit_partitions"],
        _tree_audit=["audit_forest"],
    )
