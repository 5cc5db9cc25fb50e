"""Published days, against the brackets that their optima are known to lie in."""

import pytest

import cutwise
from tests.paths import SHARED, needs_shared


@needs_shared
@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("ucjl/case14.json.gz", 375_703, 375_704),
        ("ucjl/case118.json.gz", 5_774_949, 5_775_097),
        ("ucjl/case118-slow-ramps.json.gz", 5_802_246, 5_806_994),
        ("ucjl/case89pegase.json.gz", 3_544_496, 3_544_983),
        ("rts-wind-07-06", 2_074_747, 2_075_055),
        ("rts-wind-01-27", 796_455, 797_033),
    ],
)
def test_the_gap_is_proven_around_the_known_optimum(name, low, high, tmp_path):
    case = cutwise.read(SHARED / name)
    if name.startswith("ucjl"):
        case = case.with_load_factors(SHARED / "load-factors" / "s40.csv")
    result = cutwise.solve(case)
    assert (result.status, result.gap <= 0.001) == ("optimal", True)
    assert result.lower_bound <= high
    assert result.objective >= low
    cutwise.write(result, tmp_path / "day")
    assert cutwise.check(tmp_path / "day", case).faults == ()
