from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kwg
from kwg.model.calendar import WEEKDAYS, Calendar

FRIDAY = date(2027, 1, 8)


def test_an_order_is_due_at_the_end_of_its_day_and_a_weekend_has_no_hours():
    calendar = Calendar(begin=FRIDAY, day_length=480)
    assert [calendar.due_on(FRIDAY + timedelta(days)) for days in range(-2, 5)] == [0, 0, 480, 480, 480, 960, 1440]
    assert [calendar.day_at(time).day for time in (0, 480, 480.5, 960, 961)] == [8, 8, 11, 11, 12]
    assert calendar.day_at(10**18) is calendar.day_at(480 * 2_500_000) is None


@given(
    st.sets(st.sampled_from(WEEKDAYS), min_size=1),
    st.sets(st.integers(-3, 30)),
    st.integers(-5, 40),
    st.sampled_from([0, 4, 20]),
)
def test_it_counts_as_a_walk_through_the_days_does(days, holidays, last, elapsed):
    closed = [FRIDAY + timedelta(n) for n in holidays]
    calendar = Calendar(begin=FRIDAY, day_length=7.5, days=list(days), holidays=closed, elapsed=elapsed)
    walked = (FRIDAY + timedelta(n) for n in range(last + 1))
    worked = [day for day in walked if WEEKDAYS[day.weekday()] in days and day not in closed]
    due = calendar.due_on(FRIDAY + timedelta(last))
    assert due == max(0, 7.5 * len(worked) - elapsed)
    assert not due or calendar.day_at(due) == worked[-1]
    assert Calendar.from_dict(calendar.to_dict()) == calendar


@pytest.mark.parametrize(
    ("keys", "said"),
    [({"begin": "8.1.2027"}, "as in 2027-01-04"), ({"day_length": 0}, "day_length is 0"), ({"days": []}, "'Mon'")],
)
def test_a_wrong_calendar_is_refused(keys, said):
    with pytest.raises(kwg.InputError, match=said):
        Calendar.from_dict({"begin": "2027-01-08", "day_length": 8} | keys)
