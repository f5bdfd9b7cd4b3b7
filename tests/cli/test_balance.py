import pytest

import kwg
from kwg.cli.balance import _print_units


@pytest.mark.parametrize(
    ("time", "lines"),
    [
        (4, ["unit  load  of it set-up  work", "M     9     4             a × 5"]),
        (None, ["unit  load  work", "M     9     a × 5"]),
    ],
)
def test_a_balance_shows_set_up_times_if_it_has_any(capsys, time, lines):
    units = [{"name": "M", "load": 9, "set_up_time": time, "work": [{"operation": "a", "quantity": 5}]}]
    _print_units(kwg.Balance(balancer="lpt", load=9, lower_bound=9, optimal=True, units=units))
    assert capsys.readouterr().out.splitlines() == lines
