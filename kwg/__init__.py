"""Plans changeovers, sections and machine loads for a plant of flexible machines."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kwg.api import balance, solve
    from kwg.io.read import read_plan, read_plant, read_section
    from kwg.model.check import check
    from kwg.model.errors import BalancerError, CheckError, InputError, Interrupted, KwgError, KwgWarning
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant
    from kwg.model.section import Balance, Section
    from kwg.model.version import __version__
    from kwg.report.plots import plot_convergence, plot_timeline, plot_utilisation
    from kwg.search.stopping import Progress

__all__ = [
    "Balance",
    "BalancerError",
    "CheckError",
    "InputError",
    "Interrupted",
    "KwgError",
    "KwgWarning",
    "Plan",
    "Plant",
    "Progress",
    "Section",
    "__version__",
    "balance",
    "check",
    "plot_convergence",
    "plot_timeline",
    "plot_utilisation",
    "read_plan",
    "read_plant",
    "read_section",
    "solve",
]

# Names load on first use, so that `kwg --help` pays for neither Numba nor Matplotlib.
_MODULES = {
    "api": ("balance", "solve"),
    "io.read": ("read_plan", "read_plant", "read_section"),
    "model.check": ("check",),
    "model.errors": ("BalancerError", "CheckError", "InputError", "Interrupted", "KwgError", "KwgWarning"),
    "model.plan": ("Plan",),
    "model.plant": ("Plant",),
    "model.section": ("Balance", "Section"),
    "model.version": ("__version__",),
    "report.plots": ("plot_convergence", "plot_timeline", "plot_utilisation"),
    "search.stopping": ("Progress",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"kwg.{module}"), name)
    raise AttributeError(f"module 'kwg' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
