"""Run jobs on the local cores or on a Dask cluster, and yield each outcome as it arrives."""

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed

from ..core.settings import Settings
from ..errors import SolverError
from ..io.text import log
from ..parallel.cluster import connected, from_our_release, on_our_release
from ..parallel.isolation import end_workers
from .methods import Method
from .outcomes import Outcome, outcome_of
from .task import Task

Jobs = dict[str, tuple[Task, Method, Settings]]


def run_locally(jobs: Jobs, workers: int) -> Generator[tuple[str, Outcome], None, None]:
    pool = ThreadPoolExecutor(workers)  # the threads only wait for worker processes
    try:
        futures = {pool.submit(outcome_of, *job): key for key, job in jobs.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        end_workers()


def run_on_cluster(jobs: Jobs, address: str) -> Generator[tuple[str, Outcome], None, None]:
    """Dask itself hands the jobs of a lost worker to the others."""
    with connected(address) as client:
        import distributed

        if not client.nthreads():
            log.warning("the scheduler has no workers yet; waiting for some")
        futures = {
            client.submit(on_our_release(outcome_of, *job), pure=False): key for key, job in jobs.items()
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                raise SolverError(
                    f"the cluster failed ({type(error).__name__}); the same command resumes"
                ) from None
            yield futures[future], from_our_release(outcome)
