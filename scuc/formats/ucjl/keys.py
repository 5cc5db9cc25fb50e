"""The keys that each kind of object may have."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Vocabulary:
    read: tuple[str, ...]
    # These cannot change the answer, alone or once the refused keys are gone.
    harmless: tuple[str, ...] = ()
    # Key: the feature that it asks for. Null or empty asks for nothing.
    refused: Mapping[str, str] = field(default_factory=dict)

    @property
    def known(self) -> tuple[str, ...]:
        return (*self.read, *self.harmless, *self.refused)


INVESTMENT_COST = "Investment cost ($)"
_INVESTMENT = {INVESTMENT_COST: "investment planning"}

TOP = Vocabulary(
    read=(
        "Parameters",
        "Buses",
        "Generators",
        "Price-sensitive loads",
        "Transmission lines",
        "DC lines",
        "Reserves",
        "Contingencies",
    ),
    harmless=("SOURCE", "LICENSE", "$schema"),
    refused={
        "Storage units": "storage",
        "Interfaces": "a limit on an interface",
        "Virtual transactions": "virtual bidding",
        "Shunt devices": "a shunt device",
        "Branches": 'a network given as branches, not as "Transmission lines",',
    },
)
PARAMETERS = Vocabulary(
    read=(
        "Version",
        "Time horizon (h)",
        "Time horizon (min)",
        "Time (h)",
        "Time step (min)",
        "Power balance penalty ($/MW)",
        "Reserve shortfall penalty ($/MW)",
        "Scenario name",
        "Scenario weight",
    ),
    harmless=("Investment cost weight", "Flexiramp penalty ($/MW)", "Base MVA"),
)
BUS = Vocabulary(read=("Load (MW)",), harmless=("Latitude", "Longitude"))
THERMAL = Vocabulary(
    read=(
        "Bus",
        "Type",
        "Production cost curve (MW)",
        "Production cost curve ($)",
        "Startup costs ($)",
        "Startup delays (h)",
        "Shutdown cost ($)",
        "Minimum uptime (h)",
        "Minimum downtime (h)",
        "Ramp up limit (MW)",
        "Ramp down limit (MW)",
        "Startup limit (MW)",
        "Shutdown limit (MW)",
        "Initial status (h)",
        "Initial power (MW)",
        "Must run?",
        "Commitment status",
        "Reserve eligibility",
        "Provides spinning reserves?",
    ),
    harmless=(
        "Provides non-spinning reserves?",
        "Provides flexible capacity?",
        "Non-spinning reserve capacity (MW)",
    ),
    refused={
        "Maximum daily energy (MWh)": "a daily energy limit",
        "Maximum daily starts": "a daily limit on starts",
        **_INVESTMENT,
    },
)
PROFILED = Vocabulary(
    read=("Bus", "Type", "Cost ($/MW)", "Minimum power (MW)", "Maximum power (MW)"),
    refused=_INVESTMENT,
)
PRICE_SENSITIVE_LOAD = Vocabulary(read=("Bus", "Revenue ($/MW)", "Demand (MW)"))
LINE = Vocabulary(
    read=(
        "Source bus",
        "Target bus",
        "Susceptance (S)",
        "Flow offset (MW)",
        "Normal flow limit (MW)",
        "Emergency flow limit (MW)",
        "Flow limit penalty ($/MW)",
    ),
    harmless=("Reactance (ohms)", "Resistance (ohms)", "Max number of parallel circuits"),
    refused=_INVESTMENT,
)
DC_LINE = Vocabulary(read=("Source bus", "Target bus", "Minimum flow (MW)", "Maximum flow (MW)"))
RESERVE = Vocabulary(
    read=("Type", "Amount (MW)", "Shortfall penalty ($/MW)"),
    refused={"Parent": "a cascade of reserves"},
)
OLD_RESERVES = Vocabulary(
    read=("Spinning (MW)",),
    refused={
        "Non-spinning (MW)": "non-spinning reserve",
        "Up-flexiramp (MW)": "flexiramp reserve",
        "Down-flexiramp (MW)": "flexiramp reserve",
    },
)
CONTINGENCY = Vocabulary(read=("Affected lines", "Affected generators", "Affected units"))
