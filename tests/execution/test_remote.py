import contextlib
import socket
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import zxcut
from tests.execution.processes import start
from tests.support import ROOT
from zxcut import ZxcutError, generators

TOFFOLI = ROOT / "data" / "toffoli.qasm"


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        yield client


def refusal(address):
    process = start("equivalent", TOFFOLI, TOFFOLI, "--scheduler", address)
    output, errors = process.communicate()
    assert (process.returncode, output, len(errors.splitlines())) == (2, "", 1), errors
    return errors


def test_equal_queries_at_once_share_no_task(client):
    circuit, keys = generators.pauli(40, 56, 2), []
    executor = client.get_executor()

    def run(stops_early):
        def progress(fraction):
            if stops_early and fraction > 0:
                raise KeyboardInterrupt

        with contextlib.suppress(KeyboardInterrupt):
            return zxcut.amplitude(circuit, executor=executor, memory="16MiB", progress=progress).value

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(2) as callers:
        submit = client.submit
        patch.setattr(
            client, "submit", lambda *call, **how: keys.append((future := submit(*call, **how)).key) or future
        )
        assert list(callers.map(run, [True, False])) == [None, zxcut.amplitude(circuit).value]
    assert len(set(keys)) == len(keys) > 2


def test_a_worker_with_another_version_is_refused(client):
    client.run(exec, "import zxcut; zxcut.__version__ = zxcut.version.__version__ = '0.9'")
    try:
        with pytest.raises(ZxcutError, match=r"a worker has zxcut 0\.9"):
            zxcut.amplitude(generators.pauli(40, 30), executor=client.get_executor())
        assert "has zxcut 0.9" in refusal(client.scheduler.address)
    finally:
        client.run(exec, f"import zxcut; zxcut.__version__ = zxcut.version.__version__ = {zxcut.__version__!r}")


def test_a_scheduler_that_cannot_be_reached_is_bad_input():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "nonsense://127.0.0.1:1", "127.0.0.1:port"):
            assert "cannot reach the Dask scheduler" in refusal(address)


def test_an_executor_that_fails_in_its_own_words_gets_ours():
    class WithoutZxcut(Executor):
        def submit(self, *_):
            future = Future()
            future.set_exception(ModuleNotFoundError("No module named 'zxcut'"))
            return future

    with pytest.raises(ZxcutError, match=r"No module named.*workers have zxcut"):
        zxcut.amplitude(generators.pauli(40, 30), executor=WithoutZxcut())
