"""What a callable is made of, what to call it, and whether it is a user's code or a library's."""

import dis
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce
from inspect import getattr_static, isfunction
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_NOT_USERS = (Path(sysconfig.get_path("stdlib")), Path(__file__).parent.parent)


def is_users(file: object) -> bool:
    """Whether a module's `__file__` is Python source outside kwg, the standard library and installed packages."""
    if not isinstance(file, str) or not file.endswith(".py"):
        return False
    return not is_installed(Path(file)) and not any(map(Path(file).is_relative_to, _NOT_USERS))


def is_users_function(function: Any) -> bool:
    """Whether it is a function, or a Numba function, of a user's file or of none, as in a notebook."""
    plain = getattr(function, "py_func", function)
    return isinstance(plain, FunctionType) and ((file := plain.__globals__.get("__file__")) is None or is_users(file))


def is_plain(value: object) -> bool:
    """Whether it is a value that its `repr` says all of, and that cannot change."""
    if isinstance(value, tuple):
        return all(map(is_plain, value))
    return isinstance(value, bool | int | float | complex | str | bytes | None)


def is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def definition_of(function: Callable[..., Any]) -> Any:
    """The function or class whose code runs: that inside a partial, of a Numba function, of a callable object."""
    if isinstance(function, partial):
        return definition_of(function.func)
    plain = getattr(function, "py_func", function)
    return plain if hasattr(plain, "__qualname__") else type(plain)


def reference_to(definition: Any) -> str | None:
    """As `module:name`, or by its file for a script. None if no file holds it, as in a notebook."""
    module = getattr(definition, "__module__", None)
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    if not isinstance(file, str) or not file.endswith(".py"):
        return None
    return f"{Path(file).absolute() if module == '__main__' else module}:{definition.__qualname__}"


def name_of(function: Callable[..., Any]) -> str:
    """Its reference where that says all, or else a description."""
    if isinstance(function, partial):
        numbers = (f"{key}={value}" for key, value in function.keywords.items() if isinstance(value, int | float))
        return f"partial({', '.join([name_of(function.func).rpartition(':')[2], *numbers])})"
    definition = definition_of(function)
    if definition is type(function):
        return f"{definition.__name__}(...)"
    if "<" in definition.__qualname__ or getattr(definition, "__module__", None) is None:
        return str(definition.__name__)
    return reference_to(definition) or f"{definition.__module__}:{definition.__qualname__}"


def loadable_as(function: Callable[..., Any]) -> str | None:
    """A reference by which a command finds this very function, if there is one."""
    definition = definition_of(function)
    if (reference := reference_to(definition)) is None or isinstance(function, MethodType):
        return None
    module: Any = sys.modules[definition.__module__]
    if (
        reduce(lambda owner, name: getattr(owner, name, None), definition.__qualname__.split("."), module)
        is not function
    ):
        return None
    elsewhere = is_users(module.__file__) and not module.__package__ and Path(module.__file__).parent != Path.cwd()
    return f"{Path(module.__file__).absolute()}:{definition.__qualname__}" if elsewhere else reference


def callees_of(value: Any) -> list[Any]:
    """The callables that one wraps or binds, and those that it names if it is a user's function."""
    inner: list[Any]
    if isinstance(value, partial):
        inner = [value.func, *value.args, *value.keywords.values()]
    elif isinstance(value, FunctionType):
        inner = [getattr(value, "__wrapped__", None)]
        if is_users_function(value):
            inner += _named_in(value)
            with suppress(ValueError):  # a cell is still empty
                inner += [cell.cell_contents for cell in value.__closure__ or ()]
    elif isinstance(value, MethodType):
        inner = [value.__func__]
    elif wrapped := getattr_static(value, "py_func", None) or getattr_static(value, "__wrapped__", None):
        inner = [wrapped]
    else:
        inner = list(filter(isfunction, vars(value if isinstance(value, type) else type(value)).values()))
    return list(filter(callable, inner))


def reachable_from(function: Callable[..., Any], *, callees_first: bool = True) -> list[Any]:
    """The function, its callees, theirs and so on, each once."""
    seen: dict[int, Any] = {}
    finished = []

    def visit(value: Any) -> None:
        if id(value) not in seen:
            seen[id(value)] = value
            for callee in callees_of(value):
                visit(callee)
            finished.append(value)

    visit(function)
    return finished if callees_first else list(seen.values())


def _named_in(function: FunctionType) -> Iterator[object]:
    """The values of the global variables that it names, and of the attributes that it names of modules among them."""
    names = sorted(names_in(function.__code__))
    spaces = [function.__globals__]
    for space in spaces:
        for value in map(space.get, names):
            yield value
            if isinstance(value, ModuleType) and not any(vars(value) is known for known in spaces):
                spaces.append(vars(value))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """This code, and that of every function and class defined in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def names_in(code: CodeType) -> set[str]:
    """Every word by which the code might look up a variable."""
    words = (word for part in nested_code(code) for word in (*part.co_names, *part.co_consts))
    return {word for word in words if isinstance(word, str)}


def imported_in(function: FunctionType) -> Iterator[str]:
    """The modules that import statements inside it may mean, whether they are absolute or relative."""
    package = function.__globals__.get("__package__")
    for name in _operands(function.__code__, "IMPORT_NAME"):
        yield from (name, name.partition(".")[0], f"{package}.{name}".rstrip("."))


def assigned_in(code: CodeType) -> set[str]:
    """The global variables that it sets."""
    return set(_operands(code, "STORE_GLOBAL"))


def _operands(code: CodeType, operation: str) -> Iterator[str]:
    return (
        step.argval for part in nested_code(code) for step in dis.get_instructions(part) if step.opname == operation
    )
