import threading
import time

import pytest

from trimgui.data.errors import TrimError
from trimgui.gui.worker import JobRunner


@pytest.fixture
def runner(qapp):
    runner = JobRunner()
    yield runner
    runner.shutdown()


def until_cancelled(started, ended):
    def work(progress):
        started.set()
        try:
            while True:
                progress("Waiting", 0.5)
                time.sleep(0.002)
        finally:
            ended.set()

    return work


def test_work_runs_elsewhere_and_its_result_arrives_on_the_main_thread(qtbot, runner):
    seen = []
    runner.start(lambda progress: threading.get_ident(), lambda worker: seen.append((worker, threading.get_ident())))
    qtbot.waitUntil(lambda: bool(seen))
    assert seen[0][0] != seen[0][1] == threading.get_ident()
    assert not runner.busy


def test_a_new_job_drops_the_result_of_one_that_ignores_cancelling(qtbot, runner):
    release, seen = threading.Event(), []
    runner.start(lambda progress: release.wait() and "first", seen.append)
    runner.start(lambda progress: "second", seen.append)
    runner.start(lambda progress: "third", seen.append)
    release.set()
    qtbot.waitUntil(lambda: not runner.busy)
    assert seen == ["third"]


def test_progress_is_relayed_and_cancel_stops_the_work(qtbot, runner):
    started, ended, seen = threading.Event(), threading.Event(), []
    with qtbot.waitSignal(runner.progressed) as report:
        runner.start(until_cancelled(started, ended), seen.append, seen.append)
    runner.cancel()
    assert report.args == ["Waiting", 0.5]
    assert not runner.busy
    assert ended.wait(5)
    qtbot.wait(20)
    assert seen == []


def test_shutdown_waits_for_the_thread_and_refuses_more(runner):
    started, ended = threading.Event(), threading.Event()
    runner.start(until_cancelled(started, ended), print)
    started.wait()
    runner.shutdown()
    assert ended.is_set()
    runner.start(lambda progress: None, print)
    assert not runner.busy


def test_a_bug_becomes_a_plain_sentence_and_a_logged_traceback(qtbot, runner, caplog):
    with qtbot.waitSignal(runner.failed) as failure:
        runner.start(lambda progress: 1 / 0, print)
    assert isinstance(failure.args[0], TrimError)
    assert "unexpected problem" in str(failure.args[0])
    assert "Traceback" in caplog.text
