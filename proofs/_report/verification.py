"""The page and the JSON of a verification run."""

from borelforest.proofs._paper import EQUATIONS, FIGURES
from borelforest.proofs._report.page import render_page, versions
from borelforest.proofs._runner.outcome import Outcome, Run

SCHEMA = 1


def verification_page(run: Run) -> str:
    return render_page("verification.html", run=run)


def verification_data(run: Run) -> dict[str, object]:
    """docs/verify.md describes each field."""
    return {
        "schema": SCHEMA,
        "passed": run.passed,
        "partial": run.partial,
        "seed": run.seed,
        "thorough": run.thorough,
        "versions": versions(),
        "seconds": round(run.seconds, 3),
        "false_alarm": run.false_alarm,
        "coverage": {
            "equations": {"covered": len(run.equations), "total": len(EQUATIONS)},
            "figures": {"covered": len(run.figures), "total": len(FIGURES)},
        },
        "claims": [_claim_data(outcome) for outcome in run.outcomes],
    }


def _claim_data(outcome: Outcome) -> dict[str, object]:
    entry = outcome.entry
    return {
        "id": entry.id,
        "title": entry.title,
        "equations": list(entry.equations),
        "figures": list(entry.figures),
        "status": outcome.status,
        "evidence": entry.evidence,
        "relies_on": list(outcome.relies_on),
        "mutants": {"tried": len(outcome.mutants), "caught": outcome.caught},
        "seconds": round(outcome.seconds, 3),
        "statement": entry.statement,
        "scope": entry.scope,
        "false_alarm": outcome.false_alarm,
        "erratum": entry.erratum,
        "counterexamples": list(outcome.counterexamples),
        "reason": outcome.failure,
    }
