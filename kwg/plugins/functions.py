"""What a callable is made of, what to call it, and whether it is a user's code or a library's."""

import dis
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import partial, reduce
from pathlib import Path
from types import CodeType, FunctionType, MethodType
from typing import Any

_NOT_USERS = (Path(sysconfig.get_path("stdlib")), Path(__file__).parent.parent)


def is_users(file: object) -> bool:
    """Whether a module's `__file__` is Python source outside kwg, the standard library and installed packages."""
    if not isinstance(file, str) or not file.endswith(".py"):
        return False
    return not is_installed(Path(file)) and not any(map(Path(file).is_relative_to, _NOT_USERS))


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
