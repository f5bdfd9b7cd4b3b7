"""Pickles a function as the caller has it now.

pickle sends an importable function by name, and a worker would then run what it once imported, or what is on disk.
So the worker imports the user's modules, and then gets the caller's functions and variables put in place of its own.
Modules and classes stay the worker's own objects, since whatever its import made refers to those.
"""

import ctypes
import enum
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
from typing import Any, NamedTuple

import cloudpickle

from kwg.plugins.functions import assigned_in, definition_of, imported_in, is_users, names_in

DEEPEST = 4  # levels that an object which cannot be pickled is taken apart to; it may well refer to itself
_ATTRIBUTES = ("__name__", "__qualname__", "__module__", "__defaults__", "__kwdefaults__", "__dict__")
_Cached: Any = type(lru_cache(print))
_METHODS = (FunctionType, staticmethod, classmethod, property, _Cached)


class _Variable(NamedTuple):
    owner: ModuleType | type
    path: tuple[str, ...]  # its name, and then attributes or keys within it
    value: object
    kind_not_sent: str | None = None  # the name of its type, if only the worker's import can make it


def dumps(function: Callable[..., Any]) -> bytes:
    """The function, and after it every variable of the user's modules and classes that its code can reach by name."""
    file = io.BytesIO()
    pickler = _Pickler(file, getattr(definition_of(function), "__module__", None))
    pickler.dump_if_possible(function)
    for owner, name in pickler.named_variables():
        pickler.dump_variable(_Variable(owner, (name,), vars(owner)[name]))
    pickler.dump(None)
    return file.getvalue()


def loads(data: bytes, *, with_variables: bool) -> Callable[..., Any]:
    unpickler = pickle.Unpickler(io.BytesIO(data))
    function: Callable[..., Any] = unpickler.load()
    while with_variables and (variable := unpickler.load()):
        _put_in_place(variable)
    return function


def _put_in_place(variable: _Variable) -> None:
    holder, (*outer, name) = variable.owner, variable.path
    for step in outer:
        holder = _parts_of(holder)[step]
    if kind := variable.kind_not_sent:
        if type(_parts_of(holder).get(name)).__name__ != kind:
            place = ".".join([variable.owner.__name__, *variable.path])
            raise pickle.PicklingError(f"{place} is a {kind} that importing does not make")
    elif isinstance(holder, type):
        setattr(holder, name, variable.value)
    else:
        _parts_of(holder)[name] = variable.value


def _parts_of(value: object) -> Any:
    return value if isinstance(value, dict) else vars(value)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """`home` is the function's own module, which counts as the user's even if it is installed."""

    def __init__(self, file: io.BytesIO, home: str | None) -> None:
        super().__init__(file)
        self._home = home
        self._owners: dict[int, ModuleType | type] = {}
        self._names: set[str] = set()
        self._assigned: set[str] = set()  # global variables that the code sets itself

    def dump_if_possible(self, value: object) -> None:
        """Raises PicklingError before anything is written."""
        try:
            _Pickler(io.BytesIO(), self._home).dump(value)
        except Exception as error:
            raise pickle.PicklingError(str(error)) from error
        self.dump(value)

    def dump_variable(self, variable: _Variable) -> None:
        """If it holds a lock or a C library, say, its other parts go one by one into what the worker has."""
        with suppress(pickle.PicklingError):
            return self.dump_if_possible(variable)
        value, path = variable.value, variable.path
        if path[0] in self._assigned:
            return None
        self.dump(variable._replace(value=None, kind_not_sent=type(value).__name__))
        ours = hasattr(value, "__dict__") and not isinstance(value, type) and self._users_module(type(value).__module__)
        if len(path) < DEEPEST and (ours or isinstance(value, dict)):
            self._note_class(type(value))
            for key, part in list(_parts_of(value).items()):
                if isinstance(key, str):
                    self.dump_variable(variable._replace(path=(*path, key), value=part))
        return None

    def named_variables(self) -> Iterator[tuple[ModuleType | type, str]]:
        """Each once. Pickling one may bring up more code, and so more names, modules and classes."""
        done: set[tuple[int, str]] = set()
        while new := [
            (owner, name)
            for owner in self._owners.values()
            for name in vars(owner)
            if (id(owner), name) not in done and self._is_sent(owner, name)
        ]:
            done.update((id(owner), name) for owner, name in new)
            yield from new

    def _is_sent(self, owner: ModuleType | type, name: str) -> bool:
        """Of a class, not what Python or a library has put there, such as the members of an Enum."""
        value = vars(owner)[name]
        if name.startswith("__") and name.endswith("__"):
            file = sys.modules[owner.__module__].__file__ if isinstance(owner, type) else None
            return isinstance(value, FunctionType) and value.__code__.co_filename == file
        if isinstance(owner, ModuleType) or isinstance(value, _METHODS):
            return name in self._names
        return name in self._names and not hasattr(value, "__get__") and not issubclass(owner, enum.Enum)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ctypes.CDLL):  # cloudpickle would send its address
            raise TypeError("cannot pickle a C library")
        if isinstance(value, ModuleType) and self._users_module(value.__name__) is value:
            self._owners[id(value)] = value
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
        if isinstance(value, type) and (module := self._note_class(value)):
            return getattr, (module, value.__qualname__)
        return super().reducer_override(value)

    def _note(self, function: FunctionType) -> None:
        """With what it wraps, which a library's decorator sends only by name."""
        for layer in filter(inspect.isfunction, (function, inspect.unwrap(function))):
            self._names |= names_in(layer.__code__)
            self._assigned |= assigned_in(layer.__code__)
            own = [] if "<" in layer.__qualname__ else [layer.__globals__.get("__name__")]  # or it goes by value
            modules = filter(None, map(self._users_module, [*own, *imported_in(layer)]))
            self._owners |= {id(module): module for module in modules}

    def _note_class(self, kind: type) -> ModuleType | None:
        """Its module, if it is a user's and found there. Any other class is left to cloudpickle."""
        module = self._users_module(kind.__module__)
        if module is None or vars(module).get(kind.__qualname__) is not kind:
            return None
        self._owners |= {id(kind): kind, id(module): module}
        for base in kind.__bases__:
            self._note_class(base)
        for attribute in vars(kind).values():  # such as a cached_property, which is not sent
            if inspect.isfunction(inner := getattr(attribute, "func", None)):
                self._note(inner)
        return module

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
