"""Jobs on this machine's cores.

The standard library's pools lose all their work when one process dies, so each worker here has a pipe of its own.
"""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from swepwe.campaign.job import Job, Outcome

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "DUCC0_NUM_THREADS")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # by an exception, which removes unfinished output
    with suppress(EOFError, OSError):  # the parent has finished, or died
        while True:
            pipe.send(pipe.recv().run())


def _start(threads: int) -> tuple[Any, Any]:
    """Libraries read their limits when they are loaded, so these must be in the worker's first environment."""
    before = {name: os.environ.get(name) for name in _THREAD_LIMITS}
    lowest = min([threads, *(int(value) for value in before.values() if value and value.isdecimal() and int(value))])
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, str(lowest)))
    try:
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.get_context("spawn").Process(target=_serve, args=(theirs,), daemon=True)
        process.start()
        theirs.close()
        return ours, process
    finally:
        for name, value in before.items():
            del os.environ[name]
            os.environ.update({} if value is None else {name: value})


def run_locally(jobs: Sequence[Job], workers: int | None) -> Iterator[tuple[Job, Outcome]]:
    """Each job with its outcome, as they finish. The cores are shared out among the workers."""
    waiting, workers = deque(jobs), min(workers or available_cores(), len(jobs))
    processes: dict[Any, Any] = {}
    busy: dict[Any, Job] = {}
    try:
        while waiting or busy:
            while waiting and len(processes) < workers:
                processes.update([_start(max(available_cores() // workers, 1))])
            for pipe in list(processes.keys() - busy.keys())[: len(waiting)]:
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows below
                    pipe.send(busy[pipe])
            for pipe in wait(list(busy)):
                yield busy.pop(pipe), _receive(pipe, processes)
    finally:
        for pipe, process in processes.items():
            pipe.close()
            if pipe in busy:
                process.terminate()
        for process in processes.values():
            process.join(5)
            process.kill()


def _receive(pipe: Any, processes: dict[Any, Any]) -> Outcome:
    try:
        outcome: Outcome = pipe.recv()
        return outcome
    except (EOFError, OSError):
        process = processes.pop(pipe)
        process.join()
        pipe.close()
        return Outcome(
            f"its worker died (exit status {process.exitcode}), perhaps for lack of memory. Try fewer --jobs."
        )
