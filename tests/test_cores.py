"""Sharing tasks among cores gives what one core gives, whatever becomes of a helper."""

import os
import signal
import subprocess
import sys
import time

import pytest

from domain_hotspots._cores import CAN_FORK, begin_on, map_on
from domain_hotspots._errors import UserError

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="Only Linux has helpers.")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("cores", [1, 2, 5])
@pytest.mark.parametrize("size", [0, 1, 300])
def test_each_item_is_done_once_and_the_results_keep_their_order(cores, size, tmp_path):
    def square(number):
        (tmp_path / str(number)).touch(exist_ok=False)
        return number * number

    assert map_on(cores, square, range(size)) == [number**2 for number in range(size)]


def test_a_helper_works_during_the_block_and_does_not_copy_what_is_shared(tmp_path):
    large = ["reference"]

    def task(name):
        (tmp_path / name).touch()
        return os.getpid(), large, list(large)

    with begin_on(2, task, ["begun"], large) as finish:
        wait_for((tmp_path / "begun").exists)
        [(process, shared, copied)] = finish()
    assert process != os.getpid()
    assert shared is large
    assert copied == large


def test_the_items_of_a_helper_that_is_killed_are_not_lost(tmp_path):
    job = os.getpid()

    def task(number):
        if os.getpid() != job and number == 1:
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return -number

    with begin_on(2, task, range(4)) as finish:
        wait_for((tmp_path / "killed").exists)
        assert finish() == [0, -1, -2, -3]


def test_a_helpers_error_is_raised_in_the_job(tmp_path):
    def task(name):
        (tmp_path / name).touch()
        raise UserError(f"{name} is wrong.")

    with begin_on(2, task, ["first"]) as finish:
        wait_for((tmp_path / "first").exists)
        with pytest.raises(UserError, match="first is wrong"):
            finish()


def test_the_job_goes_on_alone_if_it_may_not_fork(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert map_on(2, str, [1, 2, 3]) == ["1", "2", "3"]


def test_a_helper_takes_no_item_once_its_job_is_killed():
    script = """
import os, time
from domain_hotspots._cores import begin_on

def task(number, job=os.getpid()):
    print(number, flush=True)
    while os.getppid() == job:
        time.sleep(0.01)

with begin_on(2, task, range(3)):
    time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as job:
        assert job.stdout.readline() == "0\n"
        job.kill()
        assert job.stdout.read() == ""  # It ends when the helper does.
