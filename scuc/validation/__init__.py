"""The gate between a case, however it was made, and the solvers."""

from scuc.case import Case
from scuc.errors import InputError
from scuc.options import Security
from scuc.validation.conflicts import check_commitment_rules
from scuc.validation.repairs import repaired
from scuc.validation.structure import check_structure
from scuc.validation.values import check_values
from scuc.validation.wording import source_of

__all__ = ["validated", "InputError", "Security", "source_of"]


def validated(case: Case) -> Case:
    """The case with its repairs made and their warnings added, or an `InputError`. Idempotent."""
    check_structure(case)
    check_values(case)
    case = repaired(case)
    check_commitment_rules(case)
    return case
