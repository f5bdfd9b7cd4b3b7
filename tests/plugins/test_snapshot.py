"""A worker runs a plug-in as the caller has it now. One worker serves every test, as joblib would have it."""

import functools
import importlib
import pickle
import sys
import textwrap
import threading
from pathlib import Path

import pytest
from joblib.externals.loky import ProcessPoolExecutor

import kwg
from kwg.plugins.plug_in import find_plug_in


@pytest.fixture(scope="module")
def in_worker():
    with ProcessPoolExecutor(1) as worker:
        yield lambda wanted: worker.submit(lambda sent: sent.function(), plug_in(wanted)).result()


def plug_in(wanted):
    return find_plug_in("balancer", wanted, "none", [])


@pytest.fixture
def write(here, monkeypatch):
    """Writes a module, and imports or reloads it."""
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    names = set()

    def written(name, source):
        Path(f"{name}.py").write_text(textwrap.dedent(source))
        names.add(name)
        importlib.invalidate_caches()
        return importlib.reload(sys.modules[name]) if name in sys.modules else importlib.import_module(name)

    yield written
    for name in names:
        sys.modules.pop(name, None)


@pytest.mark.parametrize("by_name", [False, True])
def test_it_follows_a_reload_and_a_variable_but_not_an_edit_alone(write, in_worker, by_name):
    def answer():
        return in_worker("knobs:f" if by_name else knobs.f)

    knobs = write("knobs", "K = 1\ndef f(): return 'old', K")
    assert answer() == ("old", 1)
    knobs.K = 2
    assert answer() == ("old", 2)
    write("knobs", "K = 3\ndef f(): return 'new', K")
    assert answer() == ("new", 3)
    Path("knobs.py").write_text("def f(:")
    assert answer() == ("new", 3)


def test_it_follows_helpers_classes_and_replaced_functions(write, in_worker):
    helper, late = write("helper", "K = 1\ndef g(): return 1\nclass Rule: weight = 1"), write("late", "K = 1")
    source = """
        import helper
        def f():
            import late
            return helper.K, helper.g(), helper.Rule.weight, late.K
    """
    main = write("with_helpers", source)
    assert in_worker(main.f) == (1, 1, 1, 1)
    helper.K, helper.g, helper.Rule.weight, late.K = 2, lambda: 3, 4, 5
    assert in_worker(main.f) == (2, 3, 4, 5)
    assert in_worker(functools.partial(lambda: main.f())) == (2, 3, 4, 5)


def test_a_module_stays_one_namespace(write, in_worker):
    write("table", "ROWS = None\ndef load():\n    global ROWS\n    ROWS = 7")
    assert in_worker(write("reader", "import table\ndef f():\n    table.load()\n    return table.ROWS").f) == 7


def test_what_cannot_be_pickled_is_made_by_the_workers_own_import(write, in_worker):
    source = """
        import ctypes, functools, threading
        LIBRARY, LOCK, K, EXTRA = ctypes.CDLL(None), threading.Lock(), -1, 0
        @functools.cache
        def cached(): return LIBRARY.abs(K)
        class Rule:
            guard = threading.Lock()
            def __call__(self):
                with LOCK: return cached() + EXTRA
    """
    native = write("native", source)
    assert in_worker(native.Rule()) == 1
    native.K, native.EXTRA = -6, 10
    assert in_worker(native.Rule()) == 16


def test_what_the_import_made_goes_on_fitting_the_classes(write, in_worker):
    source = """
        import dataclasses, enum, functools, threading
        class Mode(enum.Enum):
            GOOD, BAD = 1, 2
        class Solver:
            def __init__(self): self.lock, self.mode, self.options = threading.Lock(), Mode.GOOD, {"k": 1}
            @property
            def k(self): return self.options["k"] * K
        @dataclasses.dataclass(frozen=True, slots=True)
        class Point:
            x: int = 1
        @functools.singledispatch
        def told(thing): return "unknown"
        told.register(Point, lambda point: point.x)
        SOLVER, K, LATE = Solver(), 1, None
        def f():
            global LATE
            LATE = LATE or threading.Lock()
            return SOLVER.mode is Mode.GOOD, SOLVER.k, told(Point())
    """
    module = write("registries", source)
    assert in_worker(module.f) == module.f() == (True, 1, 1)
    module.SOLVER.mode, module.SOLVER.options["k"], module.K = module.Mode.BAD, 2, 3
    assert in_worker(module.f) == (False, 6, 1)


def test_an_unpicklable_variable_that_the_caller_set_is_refused(write, in_worker):
    module = write("locked", "LOCK = None\ndef f(): return LOCK is None")
    module.LOCK = threading.Lock()
    with pytest.raises(kwg.InputError, match=r"plug-in locked:f: it cannot be pickled.*locked.LOCK is a lock.*jobs=1"):
        in_worker(module.f)


def test_unpickling_at_home_changes_nothing(write):
    module = write("at_home", "K = 1\ndef f(): return K")
    stored, function = pickle.dumps(plug_in(module.f)), module.f
    module.K = 2
    assert pickle.loads(stored).function() == 2
    assert sys.modules["at_home"].f is function


def test_the_digest_follows_the_code_that_runs_and_not_its_place(write, here):
    def digest(wanted):
        return plug_in(wanted).recorded_as("balancer")["balancer_digest"]

    module = write("digested", "K = 1\ndef f(n=0): return K\na, b = lambda: 1, lambda: 2")
    (here / "copy").mkdir()
    (here / "copy/digested.py").write_text(Path("digested.py").read_text())
    first, old = digest(module.f), module.f
    others = [module.a, module.b, functools.partial(module.f, n=1), functools.partial(module.f, n=2)]
    digests = [first, *map(digest, others)]
    digests.append(digest(write("digested", "K = 1\ndef f(n=0): return -K").f))
    digests.append(digest(old))  # the file is the same now, and the code is not
    assert len(set(digests)) == len(digests)
    assert first == digest("copy/digested.py:f")
