"""The `Reserves` section: named products, or the one requirement of older files."""

import numpy as np

from scuc.case import Reserves
from scuc.formats.json_text import Object
from scuc.formats.ucjl import keys
from scuc.formats.ucjl.section import Section, shown

_HARD = -1.0
_FLEXIRAMP_TYPES = ("up-flexiramp", "down-flexiramp", "up-frp", "down-frp")
_OLD_AMOUNT = "Spinning (MW)"
_OLD_PENALTY = "Reserve shortfall penalty ($/MW)"
_OLD_ELIGIBILITY = "Provides spinning reserves?"
_OLD_NAME = "r1"  # as UnitCommitment.jl names it when it upgrades a file


def read_reserves(content: Object, parameters: Section, thermal: Section) -> Reserves:
    context = thermal.context
    named = {name: item for name, item in content.items() if isinstance(item, dict)}
    plain = {key: value for key, value in content.items() if key not in named}
    old = Section(context, "Reserves", {"": plain}, keys.OLD_RESERVES)
    products = Section(context, "Reserves", named, keys.RESERVE)
    if not old.having(_OLD_AMOUNT):
        return _read_products(products, parameters, thermal)
    if named:
        fix = "Make it a named product too."
        old.refuse(0, _OLD_AMOUNT, "the older form cannot stand beside named products", fix)
    return _read_old_requirement(old, parameters, thermal)


def _read_products(products: Section, parameters: Section, thermal: Section) -> Reserves:
    kept = _spinning(products)
    if kept:
        for section, key, successor in (
            (parameters, _OLD_PENALTY, "Shortfall penalty ($/MW)"),
            (thermal, _OLD_ELIGIBILITY, "Reserve eligibility"),
        ):
            section.warn(section.having(key), f'ignored "{key}"; named reserves use "{successor}"')

    eligible = np.zeros((len(products.names), len(thermal.names), thermal.context.steps), bool)
    for unit, offered in enumerate(thermal.references("Reserve eligibility", products, "reserve")):
        eligible[list(offered), unit] = True
    return Reserves(
        names=tuple(products.names[row] for row in kept),
        amount_mw=products.series("Amount (MW)")[None, kept],
        shortfall_penalty=products.series("Shortfall penalty ($/MW)", _HARD)[None, kept],
        eligible=eligible[None, kept],
    )


def _spinning(products: Section) -> list[int]:
    """The rows of the spinning products, once all others have been waived."""
    rows: dict[str, list[int]] = {"spinning": [], "flexiramp": [], "non-spinning": []}
    for row, given in enumerate(products.column("Type", "spinning")):
        kind = given.strip().lower() if isinstance(given, str) else ""
        kind = "flexiramp" if kind in _FLEXIRAMP_TYPES else kind
        if kind not in rows:
            cause = f"{shown(given)} reserve is not supported"
            products.refuse(row, "Type", cause, 'Give "spinning", or remove the product.')
        rows[kind].append(row)
    spinning = rows.pop("spinning")
    for feature, others in rows.items():
        products.leave_out(others, "Type", feature)
    return spinning


def _read_old_requirement(old: Section, parameters: Section, thermal: Section) -> Reserves:
    thermal.warn(
        thermal.having("Reserve eligibility"),
        f'ignored "Reserve eligibility"; "{_OLD_AMOUNT}" uses "{_OLD_ELIGIBILITY}"',
    )
    return Reserves(
        names=(_OLD_NAME,),
        amount_mw=old.series(_OLD_AMOUNT)[None],
        shortfall_penalty=parameters.series(_OLD_PENALTY, _HARD)[None],
        eligible=thermal.flags(_OLD_ELIGIBILITY, True).astype(bool)[None, None],
    )
