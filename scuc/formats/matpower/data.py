"""The matrices of a case file, and the features in it that are not modelled."""

from dataclasses import dataclass, field

from scuc.errors import InputError
from scuc.formats.matpower.matrix import MATRICES, Record, is_empty, read_matrix, read_names
from scuc.formats.matpower.script import read_fields
from scuc.formats.matpower.statements import Statement

# Field: its name for --ignore, and what it asks for.
_NOT_MODELLED = {
    "reserves": ("zonal-reserves", "zonal reserve"),
    "if": ("interfaces", "a limit on an interface"),
    "softlims": ("soft-limits", "a table of soft limits"),
    "A": ("user-constraints", "a user-defined constraint"),
    "N": ("user-costs", "a user-defined cost"),
    "storage": ("storage", "storage in a MATPOWER file"),
    "switch": ("switches", "a switch"),
}
_MISSING = {
    "gencost": "Add a cost for each generator; a case for power flow alone has none.",
    "branch": "Add it; a single bus has mpc.branch = [].",
}


@dataclass
class CaseData:
    source: str
    fields: dict[str, Statement]
    ignore: tuple[str, ...]
    warnings: list[str] = field(default_factory=list)
    defaults: list[str] = field(default_factory=list)  # shown together, as one warning

    @classmethod
    def read(cls, text: str, source: str, ignore: tuple[str, ...]) -> "CaseData":
        data = cls(source, read_fields(text, source, MATRICES), ignore)
        for name, (feature, description) in _NOT_MODELLED.items():
            if name in data.fields and not is_empty(data.fields[name]):
                data.leave_out(feature, description, f"line {data.fields[name].line}, {name}")
        return data

    def matrix(self, name: str, required: bool = True) -> list[Record]:
        if name in self.fields:
            return read_matrix(name, self.fields[name], self.source)
        if required:
            fix = _MISSING.get(name, f"Add mpc.{name}, as MATPOWER's case format describes it.")
            raise InputError(f"the case has no {name} data", source=self.source, fix=fix)
        return []

    def names(self, name: str) -> list[str]:
        return read_names(self.fields[name]) if name in self.fields else []

    def base_mva(self) -> float:
        values = [value for record in self.matrix("baseMVA") for value in record.values]
        if len(values) != 1 or not 0 < values[0] < 1e9:
            raise InputError(
                "baseMVA is not one positive number",
                source=self.source,
                place=f"line {self.fields['baseMVA'].line}",
                fix="Give the system's base, such as 100.",
            )
        return values[0]

    def leave_out(self, feature: str, description: str, where: str) -> None:
        """Refuse a feature, unless the user has agreed to do without it."""
        if feature not in (name.strip().casefold() for name in self.ignore):
            fix = f"Give --ignore {feature} to solve the case without it."
            cause = f"{description} is not supported"
            raise InputError(cause, source=self.source, place=where, fix=fix)
        warning = f"left out {description} (--ignore {feature})"
        if warning not in self.warnings:
            self.warnings.append(warning)
