"""Pickles a function as the caller has it now.

pickle sends an importable function by name, and a worker would then run what it once imported, or what is on disk.
So the worker imports the user's modules, and then gets the caller's functions and variables put in place of its own.
"""

import ctypes
import inspect
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from kwg.plugins.functions import definition_of, imported_in, is_users, names_in

_ATTRIBUTES = ("__name__", "__qualname__", "__module__", "__defaults__", "__kwdefaults__", "__dict__")
_Cached: Any = type(lru_cache(print))


def dumps(function: Callable[..., Any]) -> bytes:
    """The function, and after it every variable of the user's modules that its code can reach by name."""
    file = io.BytesIO()
    pickler = _Pickler(file, getattr(definition_of(function), "__module__", None))
    pickler.dump_if_possible(function)
    for module, name in pickler.named_variables():
        value = vars(module)[name]
        try:
            pickler.dump_if_possible((module, name, value, None))
        except pickle.PicklingError:  # a lock or a C library, say: the worker's import has to make its own
            pickler.dump((module, name, None, type(value).__name__))
    pickler.dump(None)
    return file.getvalue()


def loads(data: bytes, *, with_variables: bool) -> Callable[..., Any]:
    unpickler = pickle.Unpickler(io.BytesIO(data))
    function: Callable[..., Any] = unpickler.load()
    while with_variables and (variable := unpickler.load()):
        module, name, value, kind_not_sent = variable
        if kind_not_sent is None:
            setattr(module, name, value)
        elif type(vars(module).get(name)).__name__ != kind_not_sent:
            raise pickle.PicklingError(f"{module.__name__}.{name} is a {kind_not_sent} that importing does not make")
    return function


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """`home` is the function's own module, which counts as the user's even if it is installed."""

    def __init__(self, file: io.BytesIO, home: str | None, classes_by_value: bool = True) -> None:
        super().__init__(file)
        self._home, self._classes_by_value = home, classes_by_value
        self._modules: dict[str, ModuleType] = {}
        self._names: set[str] = set()

    def dump_if_possible(self, value: object) -> None:
        """Raises PicklingError before anything is written. A class that cannot go by value goes by name."""
        for by_value in (True, False):
            try:
                _Pickler(io.BytesIO(), self._home, by_value).dump(value)
            except Exception as error:
                if not by_value:
                    raise pickle.PicklingError(str(error)) from error
            else:
                self._classes_by_value = by_value
                self.dump(value)
                return

    def named_variables(self) -> Iterator[tuple[ModuleType, str]]:
        """Each once. Pickling one may bring up more code, and so more names and modules."""
        done: set[tuple[str, str]] = set()
        while True:
            named = {(key, name) for key, module in self._modules.items() for name in self._names & vars(module).keys()}
            if not (new := sorted((key, name) for key, name in named - done if not name.startswith("__"))):
                return
            done.update(new)
            yield from ((self._modules[key], name) for key, name in new)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ctypes.CDLL):  # cloudpickle would send its address
            raise TypeError("cannot pickle a C library")
        if isinstance(value, ModuleType) and self._users_module(value.__name__) is value:
            self._modules[value.__name__] = value
            return _imported, (value.__name__, value.__file__)
        if isinstance(value, FunctionType):
            self._note(value)
            module = self._users_module(value.__globals__.get("__name__"))
            if module and vars(module) is value.__globals__ and "<" not in value.__qualname__:
                cells = [cell.cell_contents for cell in value.__closure__ or ()]
                state = [getattr(value, attribute) for attribute in _ATTRIBUTES], cells
                return _function, (value.__code__, module), state, None, None, _fill_function
        if isinstance(value, _Cached) and self._users_module(getattr(value, "__module__", None)):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, type) and (module := self._users_module(value.__module__)):
            if self._classes_by_value:
                return self._class_by_value(value, module)
            self._modules[module.__name__] = module
            for _, method in inspect.getmembers_static(value, inspect.isfunction):
                self._note(method)
        return super().reducer_override(value)

    def _note(self, function: FunctionType) -> None:
        self._names |= names_in(function.__code__)
        imported = filter(None, map(self._users_module, imported_in(function)))
        self._modules |= {module.__name__: module for module in imported}

    def _class_by_value(self, value: type, module: ModuleType) -> Any:
        if module.__name__ in cloudpickle.list_registry_pickle_by_value():
            return super().reducer_override(value)
        cloudpickle.register_pickle_by_value(module)
        try:
            return super().reducer_override(value)
        finally:
            cloudpickle.unregister_pickle_by_value(module)

    def _users_module(self, name: Any) -> ModuleType | None:
        """A script or notebook is left to cloudpickle, which sends what its functions refer to by value."""
        module = sys.modules.get(name)
        if not isinstance(module, ModuleType) or name in ("__main__", "__mp_main__") or module.__name__ != name:
            return None
        file = vars(module).get("__file__")
        at_home = name == self._home and str(file).endswith(".py") and name.partition(".")[0] != "kwg"
        return module if at_home or is_users(file) else None


def _imported(name: str, file: str) -> ModuleType:
    """Where it cannot be imported, its file is run. Where that fails too, the variables sent may yet be enough."""
    with suppress(Exception, SystemExit):
        return import_module(name)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = file
    with suppress(Exception, SystemExit):
        exec(compile(Path(file).read_bytes(), file, "exec", dont_inherit=True), vars(module))
    return module


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    """With an empty cache: the worker's own may hold what other variables gave."""
    return lru_cache(**parameters)(function)


def _function(code: CodeType, module: ModuleType) -> FunctionType:
    return FunctionType(code, vars(module), closure=tuple(CellType() for _ in code.co_freevars))


def _fill_function(function: FunctionType, state: tuple[list[Any], list[Any]]) -> None:
    """Apart from making it, since these may refer back to it."""
    for attribute, value in zip(_ATTRIBUTES, state[0], strict=True):
        setattr(function, attribute, value)
    for cell, value in zip(function.__closure__ or (), state[1], strict=True):
        cell.cell_contents = value
