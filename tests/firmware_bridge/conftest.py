import pytest

from tests.support.readers import Bench, Machine, Pcscd


@pytest.fixture
def bench():
    benches = []

    def start(*specs, **options):
        benches.append(Bench(*specs, **options))
        return benches[-1]

    yield start
    for each in benches:
        each.readers.stop()


@pytest.fixture
def device(tmp_path):
    """`device(Pn532)` is a simulator on a pseudo-terminal of its own."""
    devices = []

    def plug(kind, link=None, **options):
        devices.append(kind(link or tmp_path / f"tty{len(devices)}", **options))
        return devices[-1]

    yield plug
    for each in devices:
        each.close()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path / "root")


@pytest.fixture(scope="session", autouse=True)
def pcscd_folder(tmp_path_factory):
    """The PC/SC library reads its socket's name once in a process, so all tests share one name."""
    folder = tmp_path_factory.mktemp("pcscd")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PCSCLITE_CSOCK_NAME", str(folder / "pcscd.comm"))
        yield folder


@pytest.fixture
def pcscd(pcscd_folder):
    daemon = Pcscd(pcscd_folder)
    try:
        daemon.start()
        yield daemon
    finally:
        daemon.kill()
