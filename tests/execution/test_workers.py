import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

import zxcut
from tests.execution.processes import children, is_running, linux_only, start, tasks_done, wait_until
from tests.support import ROOT, STRATEGIES
from zxcut import generators

SIZES = {"auto": 58, "contract": 58, "cuts": 32, "tiered": 26, "bss": 26, "parametric": 50, "cats": 36}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_workers_and_executors_give_the_same_exact_value(strategy):
    circuit = generators.pauli(40, SIZES[strategy], 2)
    expected = zxcut.amplitude(circuit).value
    assert zxcut.plan(circuit, strategy=strategy, workers=2, memory="48MiB").tasks > 1
    assert zxcut.amplitude(circuit, strategy=strategy, workers=2, memory="48MiB").value == expected
    with ThreadPoolExecutor(2) as executor:
        assert zxcut.amplitude(circuit, strategy=strategy, executor=executor).value == expected


def test_every_query_runs_on_a_process_pool():
    circuit = generators.pauli(30, 20)
    calls = [
        lambda **options: zxcut.probability(circuit, "01." * 10, **options).value,
        lambda **options: zxcut.expectation(circuit, "XZ" * 15, **options).value,
        lambda **options: zxcut.sample(circuit, 20, seed=1, **options),
        lambda **options: zxcut.equivalent(circuit, generators.pauli(30, 12, 1), **options).overlap,
    ]
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert [call(executor=executor) for call in calls] == [call() for call in calls]


def test_progress_rises_to_one(long_job):
    reports = []
    zxcut.amplitude(long_job[0], memory="64MiB", exact=False, progress=reports.append)
    assert reports == sorted(reports)
    assert (reports[0], reports[-1]) == (0, 1)
    assert len(set(reports)) > 4


@linux_only
def test_a_killed_worker_is_replaced(long_job):
    circuit, _, expected = long_job
    others, killed = set(children(os.getpid())), []

    def kill_one(fraction):
        if fraction > 0 and not killed:
            killed.append(min(set(children(os.getpid())) - others))
            os.kill(killed[0], signal.SIGKILL)

    assert zxcut.amplitude(circuit, workers=2, memory="128MiB", progress=kill_one).value == expected
    assert killed
    assert set(children(os.getpid())) <= others


def test_a_dask_cluster_that_loses_a_worker(long_job):
    circuit, path, expected = long_job
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        victim, killed = min(client.run(os.getpid).values()), threading.Event()

        def kill_one(fraction):
            if 0 < fraction < 0.9 and not killed.is_set():
                os.kill(victim, signal.SIGKILL)
                killed.set()

        assert (
            zxcut.amplitude(circuit, executor=client.get_executor(), memory="128MiB", progress=kill_one).value
            == expected
        )
        assert killed.is_set()
        output, errors = start("amplitude", path, "--scheduler", cluster.scheduler_address, "--json").communicate()
        assert json.loads(output)["value"]["text"] == str(expected), errors


@linux_only
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_workers_and_resumes_to_the_same_value(stop, long_job, tmp_path):
    _, path, expected = long_job
    command = (
        "amplitude",
        path,
        "--workers",
        2,
        "--memory",
        "32MiB",
        "--checkpoint",
        saved := tmp_path / "run.json",
        "--json",
    )
    process = start(*command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler))
    wait_until(lambda: tasks_done(saved))
    workers = children(process.pid)
    process.send_signal(stop)
    output, errors = process.communicate()
    assert len(workers) == 2
    wait_until(lambda: not any(map(is_running, workers)), seconds=10)
    assert (process.returncode, output) == (130 if stop == signal.SIGINT else -9, "")
    assert "Traceback" not in errors
    done = tasks_done(saved)
    assert json.loads(start(*command).communicate()[0])["value"]["text"] == str(expected)
    assert 0 < done < tasks_done(saved)


@linux_only
def test_the_measured_peak_respects_the_budget(long_job):
    script = (
        "import sys, zxcut; print(zxcut.amplitude(zxcut.load(sys.argv[1]), memory=sys.argv[2]).value);"
        "print([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    )
    peaks = []
    for budget in ("128MiB", "2GiB"):
        value, peak = subprocess.check_output(
            [sys.executable, "-X", "utf8", "-c", script, long_job[1], budget], cwd=ROOT, text=True
        ).splitlines()
        assert value == str(long_job[2])
        peaks.append(int(peak) >> 10)
    assert peaks[0] <= 128 < peaks[1]


@linux_only
def test_the_progress_bar_shows_on_a_terminal_and_not_in_a_pipe(long_job):
    command = ("amplitude", long_job[1], "--memory", "64MiB")
    assert start(*command, "--float").communicate()[1] == ""
    screen, terminal = os.openpty()
    start(*command, stderr=terminal).communicate()
    os.close(terminal)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    assert "%" in shown
    assert " s left" in shown
