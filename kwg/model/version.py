"""The product's version, and that of the files it writes."""

from importlib.metadata import version

__version__ = version("kwg")
FORMAT = 1
