"""The connection to a Dask cluster, and the pool that it makes for one search."""

import itertools
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from kwg.model.errors import InputError, KwgError
from kwg.model.version import __version__
from kwg.parallel.batch import Argument, Batch, Pool, Returned
from kwg.parallel.deadline import Deadline

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 10  # ample for a scheduler that is up, and soon enough to tell of a wrong address


@contextmanager
def cluster_client(address: str) -> Iterator["Client"]:
    """Once the scheduler has a worker."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; run pip install distributed, or in a clone pip install '.[cluster]'"
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # or it tells of a loss by tracebacks
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: no scheduler answers ({error}); check that one runs there") from None
    with client:
        if not client.nthreads():
            logging.getLogger("kwg").warning("The scheduler has no worker yet; waiting for one.")
            client.wait_for_workers(1)
        yield client


@contextmanager
def cluster(address: str, deadline: Deadline) -> Iterator[Pool]:
    """Dask itself hands the tasks of a lost worker to the others, and drops what is left when we leave."""
    with cluster_client(address) as client:
        pool = _Cluster(address, client, deadline)
        pool.require_same_kwg()
        yield pool


class _Cluster:
    shares_memory = False

    def __init__(self, address: str, client: "Client", deadline: Deadline) -> None:
        self._address, self._client, self._deadline = address, client, deadline
        self._serials = itertools.count()

    @property
    def workers(self) -> int:
        """As they are now: workers may come and go."""
        try:
            return max(1, sum(self._client.nthreads().values()))
        except (AttributeError, CancelledError, OSError):  # the client has closed
            raise self._scheduler_gone() from None

    def require_same_kwg(self) -> None:
        def version_there() -> object:  # a local function travels by value, and so needs no kwg
            return getattr(__import__("kwg"), "__version__", None)

        for worker, version in self._client.run(version_there, on_error="return").items():
            if version != __version__:
                found = f"kwg {version}" if isinstance(version, str) else "no kwg"
                raise InputError(
                    f"--scheduler {self._address}: worker {worker} has {found}; install {__version__} on it"
                )

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        batch = Batch(function, tasks)
        for task in batch.tasks():
            if self._deadline.left:
                self._submit(task.call).add_done_callback(partial(self._deliver, batch, task.number))
            else:
                batch.drop()
        return batch.results(self._deadline)

    def _submit(self, call: Callable[[], Any]) -> "Future[Any]":
        serial = next(self._serials)
        try:
            future: Future[Any] = self._client.submit(call, key=f"kwg-{self._client.id}-{serial}", priority=-serial)
        except (CancelledError, OSError, RuntimeError):
            raise self._scheduler_gone() from None
        return future

    def _deliver(self, batch: Batch, number: int, future: "Future[Any]") -> None:
        from distributed import KilledWorker

        try:
            batch.deliver(number, future.result())
        except KilledWorker:
            batch.end(BrokenExecutor())
        except BaseException as error:
            batch.end(error if future.status == "error" else self._scheduler_gone())

    def _scheduler_gone(self) -> KwgError:
        return KwgError(f"the scheduler at {self._address} is gone; start it again, and continue with --start")
