import pytest

import zxcut


@pytest.fixture(scope="session")
def long_job(tmp_path_factory):
    """A circuit, its file and its amplitude. With memory="16MiB" it is many tasks, and takes some seconds."""
    circuit = zxcut.generators.iqp(30, 75, 1)
    zxcut.save(circuit, path := tmp_path_factory.mktemp("job") / "circuit.qasm")
    return circuit, path, zxcut.amplitude(circuit).value
