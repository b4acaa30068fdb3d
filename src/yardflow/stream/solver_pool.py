"""Running jobs in other processes, which can be ended when they overrun and may die harmlessly."""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from yardflow.messages import word
from yardflow.planning.jobs import Job
from yardflow.schemas.sentence import Sentence, sentence
from yardflow.stream import solver_process
from yardflow.stream.processes import plain_environment
from yardflow.stream.solver_process import LENGTH, framed

# Two at least, so that one long job does not hold up every site's plan.
_MOST_PROCESSES = max(2, min(4, os.cpu_count() or 1))
# A new process first has to import the solvers.
_START_SECONDS = 15


class JobError(Exception):
    """A job has no result, for the reason in `cause`."""

    def __init__(self, cause: Sentence) -> None:
        super().__init__(word(cause))
        self.cause = cause


class SolverPool:
    """A few solver processes, started when they are first needed and shared by all sites.

    Args:
        wait_until_idle: Awaited before a result is handed back, since using it holds the loop.
    """

    def __init__(self, wait_until_idle: Callable[[], Awaitable[None]]) -> None:
        self._wait_until_idle = wait_until_idle
        self._idle: list[Process] = []
        self._vacancies = asyncio.Semaphore(_MOST_PROCESSES)

    async def run(self, job: Job) -> Any:
        """Return the job's result. Raises `JobError` with the cause if there is none."""
        async with self._vacancies:
            self._idle = [process for process in self._idle if process.returncode is None]
            seconds = job.seconds + (0 if self._idle else _START_SECONDS)
            process = self._idle.pop() if self._idle else await _start()
            try:
                async with asyncio.timeout(seconds):
                    result, failure = await _ask(process, job)
            except TimeoutError:
                raise JobError(sentence("solver_overran", seconds=job.seconds)) from None
            except (asyncio.IncompleteReadError, ConnectionError):
                raise JobError(sentence("solver_died")) from None
            else:
                self._idle.append(process)
            finally:
                if process not in self._idle:
                    with suppress(ProcessLookupError):
                        process.kill()
        if failure:
            raise JobError(sentence("solver_raised", error=failure))
        await self._wait_until_idle()
        return result


async def _start() -> Process:
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", solver_process.__name__),
        stdin=PIPE,
        stdout=PIPE,
        # A pool of idle threads would only cost memory.
        env=plain_environment() | {"OPENBLAS_NUM_THREADS": "1"},
        # Out of Ctrl-C's reach, but in our session: Linux may weigh niceness only within one.
        process_group=0,
    )


async def _ask(process: Process, job: Job) -> Any:
    assert process.stdin is not None and process.stdout is not None
    process.stdin.write(framed((job.function, job.arguments)))
    await process.stdin.drain()
    (length,) = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
    return pickle.loads(await process.stdout.readexactly(length))
