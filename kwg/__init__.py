"""Plans changeovers, sections and machine loads for a plant of flexible machines."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kwg.api import balance, evaluate, find_balancer, lower_bound, make_toolbox, solve, time_balancer
    from kwg.experiment.api import run
    from kwg.experiment.results_csv import read_results
    from kwg.io.read import read_plan, read_plant, read_section
    from kwg.model.check import check
    from kwg.model.errors import BalancerError, CheckError, InputError, Interrupted, KwgError, KwgWarning, OperatorError
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant
    from kwg.model.remaining import remaining
    from kwg.model.section import Balance, Section
    from kwg.model.version import __version__
    from kwg.report.plots import plot_convergence, plot_timeline, plot_utilisation
    from kwg.search.evolution.individual import Individual
    from kwg.search.stopping import Progress

__all__ = [
    "Balance",
    "BalancerError",
    "CheckError",
    "Individual",
    "InputError",
    "Interrupted",
    "KwgError",
    "KwgWarning",
    "OperatorError",
    "Plan",
    "Plant",
    "Progress",
    "Section",
    "__version__",
    "balance",
    "check",
    "evaluate",
    "find_balancer",
    "lower_bound",
    "make_toolbox",
    "plot_convergence",
    "plot_timeline",
    "plot_utilisation",
    "read_plan",
    "read_plant",
    "read_results",
    "read_section",
    "remaining",
    "run",
    "solve",
    "time_balancer",
]

# Names load on first use, so that `kwg --help` pays for neither Numba nor Matplotlib.
_MODULES = {
    "api": ("balance", "evaluate", "find_balancer", "lower_bound", "make_toolbox", "solve", "time_balancer"),
    "experiment.api": ("run",),
    "experiment.results_csv": ("read_results",),
    "io.read": ("read_plan", "read_plant", "read_section"),
    "model.check": ("check",),
    "model.errors": (
        "BalancerError",
        "CheckError",
        "InputError",
        "Interrupted",
        "KwgError",
        "KwgWarning",
        "OperatorError",
    ),
    "model.plan": ("Plan",),
    "model.plant": ("Plant",),
    "model.remaining": ("remaining",),
    "model.section": ("Balance", "Section"),
    "model.version": ("__version__",),
    "report.plots": ("plot_convergence", "plot_timeline", "plot_utilisation"),
    "search.evolution.individual": ("Individual",),
    "search.stopping": ("Progress",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"kwg.{module}"), name)
    raise AttributeError(f"module 'kwg' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
