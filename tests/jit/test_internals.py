"""One test for each thing in kwg/jit/internals.py. A failure here means that Numba has changed it.

test_records.py covers `type_attributes`, test_users_cache.py `cache_path_of`, and the tests of adapters/inward.py
`announce_overloads`.
"""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.errors import NumbaError

from kwg.jit import internals


def test_the_runtime_is_really_off():
    def allocating(size):
        return np.ones(size).sum()

    assert numba.njit(allocating)(3) == 3
    with pytest.raises(NumbaError, match=r"NRT|array passed"):
        numba.njit(**internals.NO_RUNTIME)(allocating)(3)


def test_a_kernel_without_the_runtime_can_call_one_with_it_for_an_array():
    tail = numba.njit(**internals.WITH_RUNTIME)(lambda array: array[1:])
    assert numba.njit(**internals.NO_RUNTIME)(lambda array: tail(array)[0])(np.arange(3)) == 1


@pytest.mark.parametrize(
    ("option", "entry"), [(internals.NO_PYTHON_ENTRY, "cpython"), (internals.NO_C_ENTRY, "cfunc.")]
)
def test_an_entry_point_is_left_out(option, entry):
    def code(**options):
        compiled = numba.njit("int64(int64)", **options)(lambda number: number)
        return compiled.inspect_llvm(compiled.signatures[0])

    assert entry in code()
    assert entry not in code(**option)


def double(number):
    return 2 * number


def test_a_function_is_cached_in_the_folder_given_and_only_a_compile_is_noticed(tmp_path):
    notices = []
    for _ in range(2):
        with internals.caching_in(tmp_path):
            compiled = numba.njit(cache=True)(double)
        notices.append([])
        with internals.on_compile(lambda: notices[-1].append("compiling")):
            assert compiled(21) == 42
    assert list(tmp_path.rglob("*double*.nbi"))
    assert notices == [["compiling"], []]


def test_a_recompile_shows_in_the_machine_code():
    compiled = numba.njit(double)
    compiled(1)
    first = internals.machine_code_of(compiled)
    compiled(2)
    assert internals.machine_code_of(compiled) == first
    compiled.recompile()
    assert internals.machine_code_of(compiled) != first


def test_numbas_settings_are_seen():
    script = "from kwg.jit.internals import *; print(JIT_DISABLED, BOUNDS_CHECKED, USERS_CACHE)"
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": "somewhere"}
    assert subprocess.check_output([sys.executable, "-c", script], env=env, text=True) == "True True somewhere\n"
