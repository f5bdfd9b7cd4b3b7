import math
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kwg.arithmetic import ceil_div


@given(st.integers(-(2**62), 2**62), st.integers(1, 2**62))
def test_ceil_div_is_exact_for_numbers_and_arrays(dividend, divisor):
    assert (
        ceil_div(dividend, divisor) == ceil_div(np.array([dividend]), divisor) == math.ceil(Fraction(dividend, divisor))
    )
