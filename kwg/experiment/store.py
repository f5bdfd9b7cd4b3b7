"""The result folder. A run's record is written last and whole, so one that exists is complete."""

import json
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from kwg.io.handouts import withdraw
from kwg.io.read import faults_in
from kwg.io.write import prepare_folder, write_files
from kwg.model import jsontext
from kwg.model.errors import InputError
from kwg.model.fields import require_format
from kwg.model.version import FORMAT, __version__

if TYPE_CHECKING:
    from kwg.experiment.design import Design, Run
    from kwg.experiment.execution import Result

CONFIG, ENVIRONMENT = "config.json", "environment.json"
TABLE, SUMMARY, PAGE = "results.csv", "summary.md", "report.html"
_FIGURE = re.compile(r"gaps|profiles|convergence|breakdown-\d+")
_UNRECORDED_VERSION = "1.0.0"  # the only release whose records do not name it
_LIBRARIES = ("kwg", "numpy", "numba", "scipy", "deap", "joblib", "ortools", "distributed")


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def claimed(self, design: "Design") -> Iterator[None]:
        """Keeps other runners out. The lock ends with the process, however it ends."""
        prepare_folder(
            self.folder,
            [CONFIG, ENVIRONMENT, TABLE, SUMMARY, PAGE],
            [design.path, *(named.file for named in design.instances)],
        )
        lock = FileLock(self.folder / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"{self.folder}: another runner is using this folder; wait, or choose another --out"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def describe(self, design: "Design") -> None:
        """Earlier hand-outs go, since the runs may not get as far as new ones."""
        instances = {self.folder / "instances" / f"{run.instance_key}.json": run.instance for run in design.runs}
        texts = {path: instance.to_json() for path, instance in instances.items() if not path.exists()}
        described = {CONFIG: design.resolved(), ENVIRONMENT: _environment()}
        texts |= {self.folder / name: jsontext.dumps(value) + "\n" for name, value in described.items()}
        write_files(texts, before_replacing=self._withdraw_handouts)

    def handouts(self) -> list[Path]:
        figures = (file for file in self.folder.glob("figures/*.svg") if _FIGURE.fullmatch(file.stem))
        return [*(self.folder / name for name in (TABLE, SUMMARY, PAGE)), *figures]

    def has(self, run: "Run") -> bool:
        """A failed run does not count, so that it is tried again."""
        record = self.record(run.key)
        return record is not None and "error" not in record and (self.folder / record["answer"]).exists()

    def save(self, run: "Run", result: "Result") -> None:
        record: dict[str, Any] = {
            "format": FORMAT,
            "version": __version__,
            "host": result.host,
            "measures": result.measures,
            "curve": result.curve,
        }
        files = {}
        if result.error:
            record["error"] = result.error
        if result.answer:
            record["answer"] = f"{'failed-sections' if result.error else 'plans'}/{run.key}.json"
            files[self.folder / record["answer"]] = result.answer
        write_files(files | {self.folder / "runs" / f"{run.key}.json": json.dumps(record) + "\n"})

    def record(self, key: str) -> dict[str, Any] | None:
        """None if the run is missing, or its record damaged."""
        record = self._read(Path("runs", f"{key}.json"), "measures")
        return record and {"version": _UNRECORDED_VERSION} | record

    def answer(self, record: dict[str, Any]) -> dict[str, Any]:
        """The keys of a run's plan or balance. It has none if it is missing or damaged."""
        return self._read(Path(record.get("answer", "")), "lower_bound") or {}

    def config(self) -> dict[str, Any]:
        config = self._read(Path(CONFIG), "runs")
        if config is None:
            raise InputError(f"{self.folder / CONFIG}: it was not written by `kwg run`; name another folder")
        return config

    def environment(self) -> dict[str, Any]:
        return self._read(Path(ENVIRONMENT), "versions") or {}

    def _withdraw_handouts(self) -> None:
        for path in self.handouts():
            withdraw(path)

    def _read(self, name: Path, key: str) -> dict[str, Any] | None:
        try:
            content = json.loads((self.folder / name).read_bytes())
        except (OSError, ValueError, RecursionError):
            return None
        if not isinstance(content, dict) or "format" not in content:
            return None
        with faults_in(self.folder / name):
            require_format(content["format"])
        return content if key in content else None


def _environment() -> dict[str, Any]:
    versions, processor = {"python": platform.python_version()}, platform.processor() or platform.machine()
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(": ")[2]
    return {
        "format": FORMAT,
        "versions": versions,
        "system": platform.system(),
        "processor": processor,
        "cores": os.cpu_count(),
    }
