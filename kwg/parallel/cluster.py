"""The connection to a Dask cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kwg.model.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10  # ample for a scheduler that is up, and soon enough to tell of a wrong address


@contextmanager
def cluster_client(address: str) -> Iterator["Client"]:
    """Once the scheduler has a worker, and if each worker has one thread."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install the extra, in kwg's folder: pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: no scheduler answers ({error}); check that one runs there") from None
    with client:
        if not client.nthreads():
            logging.getLogger("kwg").warning("The scheduler has no worker yet; waiting for one.")
            client.wait_for_workers(1)
        if any(threads > 1 for threads in client.nthreads().values()):
            raise InputError(f"--scheduler {address}: runs would share a process; start the workers with --nthreads 1")
        yield client
