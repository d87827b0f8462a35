import multiprocessing
from itertools import count, islice

import pytest

from sinefit_cli.batch.executors import READ_AHEAD, in_this_process
from sinefit_cli.batch.processes import Processes
from sinefit_cli.batch.run import choose_executor
from tests.batch.deaths import square, square_or_die


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_dead_worker_costs_its_own_task_only(jobs):
    results = list(Processes(jobs)(square_or_die, range(10), lambda number: -number))
    assert results == [0, 1, 4, -3, 16, 25, 36, 49, -8, 81]


def test_tasks_are_read_only_a_little_ahead_and_workers_stop_with_the_reader():
    numbers = count()
    results = Processes(2)(square, numbers, None)
    assert list(islice(results, 3)) == [0, 1, 4]
    results.close()
    assert next(numbers) < 2 * READ_AHEAD + 10
    assert not multiprocessing.active_children()


def test_one_image_starts_no_pool():
    assert choose_executor(1, 8, None) is in_this_process
    assert choose_executor(2, 1, None) == Processes(1)
