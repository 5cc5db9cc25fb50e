"""The gate between a case, however it was made, and the solvers."""

from scuc.case import Case
from scuc.errors import InputError
from scuc.validation.conflicts import check_commitment_rules
from scuc.validation.repairs import repaired
from scuc.validation.structure import check_structure
from scuc.validation.values import check_values
from scuc.validation.wording import listed, place, source_of

__all__ = ["require_supported", "validated"]


def validated(case: Case) -> Case:
    """The case with its repairs made and their warnings added, or an `InputError`. Idempotent."""
    check_structure(case)
    check_values(case)
    case = repaired(case)
    check_commitment_rules(case)
    return case


def require_supported(case: Case, security: str) -> None:
    """Refuse what the solvers do not model, rather than answer another question."""
    if security == "corrective":
        raise InputError(
            "corrective security is not supported",
            place="security",
            fix="Use 'preventive' or 'none'.",
        )
    of_generators = [outage.name for outage in case.outages if outage.units]
    if of_generators and security != "none":
        raise InputError(
            "generator outages are not supported",
            source=source_of(case),
            place=place("Contingencies", listed(of_generators), "Affected generators"),
            fix="Remove them, or ignore all outages with --security none.",
            subject=("outages.units", [bool(each.units) for each in case.outages].index(True)),
        )
