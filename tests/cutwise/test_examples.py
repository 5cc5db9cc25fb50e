import subprocess
import sys

import pytest

from cutwise import examples
from scuc.errors import InputError


@pytest.mark.parametrize("name", examples.NAMES)
def test_examples_read_without_warnings(name):
    assert examples.load(name).warnings == ()


def test_rts24_has_the_published_totals():
    case = examples.load("rts24")
    others = [not name.startswith("wind") for name in case.profiled.names]
    capacity_mw = case.offers.max_mw[0, :, 0].sum() + case.profiled.max_mw[0, others, 0].sum()
    assert capacity_mw == pytest.approx(3405)
    assert case.load_mw(0).sum(axis=0).max() == pytest.approx(2850)
    assert (len(case.buses.names), len(case.lines.names), len(case.outages)) == (24, 38, 37)


def test_rts24_scenarios_differ_in_wind_and_share_the_load():
    case = examples.load("rts24")
    assert (case.steps, len(case.buses.load_mw)) == (24, 1)
    assert len(set(case.profiled.max_mw.sum(axis=(1, 2)))) == 10


def test_an_unknown_example_is_refused():
    with pytest.raises(InputError, match="Use one of: rts24"):
        examples.load("rts24_data")


def test_listing_the_examples_does_not_import_numpy():
    script = "import sys, cutwise.examples; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
