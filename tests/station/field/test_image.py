"""The parts of `make image` that need neither root nor emulation. tests/boot runs the whole."""

import lzma
import struct
import zipfile

import pytest

from station.field.image import card
from station.field.image.foreign import run
from station.field.image.program import Libraries
from station.incident.errors import RefusedError
from tests.support.system import program

MIB = 2**20
UUID = "56f80fa2-e005-4cca-86e6-19da1069914d"


def front(*partitions):
    """Each is a type, a start and a length, in MiB."""
    rows = (struct.pack("<4xB3xII", kind, 2048 * at, 2048 * size) for kind, at, size in partitions)
    return (bytes(440) + b"disk\0\0" + b"".join(rows).ljust(64, b"\0") + b"\x55\xaa").ljust(
        2 * MIB, b"b"
    )


def test_a_new_root_keeps_all_by_which_the_base_finds_its_partitions(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "/usr/sbin:/sbin", prepend=":")
    base, output = tmp_path / "base.img", tmp_path / "new.img"
    base.write_bytes(front((0x0C, 1, 1), (0x83, 2, 8)) + bytes(8 * MIB))
    options = f"-qF -t ext4 -L rootfs -U {UUID} -O ^huge_file -E offset={2 * MIB}"
    run(program("mke2fs", "e2fsprogs"), *options.split(), base, "8M")
    (root := tmp_path / "root").mkdir()
    (root / "added").write_text("here")
    card.pack(base, root, output)
    size = output.stat().st_size // MIB - 2
    with output.open("rb") as image:
        assert image.read(2 * MIB) == front((0x0C, 1, 1), (0x83, 2, size))
    inside = f"{output}?offset={2 * MIB}"
    assert run("debugfs", "-R", "cat added", inside) == "here"
    head = run("dumpe2fs", "-h", inside)
    assert UUID in head and "rootfs" in head and "has_journal" in head and "huge_file" not in head


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lzma.compress(b"image"), "is compressed"),
        (b"", "two partitions"),
        (front((0xEE, 1, 1)), "two partitions"),
        (front((0x0C, 1, 1), (0x83, 2, 8)), "cut short"),
    ],
    ids=["xz", "empty", "gpt", "short"],
)
def test_what_is_no_whole_image_is_named(tmp_path, content, words):
    (base := tmp_path / "base.img").write_bytes(content)
    with pytest.raises(RefusedError, match=words):
        card.partitions_of(base)


def test_libraries_are_chosen_for_the_pi_and_not_for_this_machine(tmp_path):
    def wheel(name, *needs):
        with zipfile.ZipFile(file := tmp_path / f"3.13/{name}-py3-none-any.whl", "w") as archive:
            lines = "".join(f"Requires-Dist: {need}\n" for need in needs)
            archive.writestr(f"{name}.dist-info/METADATA", lines)
        return file

    (tmp_path / "usr/lib/python3/dist-packages/numpy").mkdir(parents=True)
    (tmp_path / "usr/bin").mkdir()
    (tmp_path / "usr/bin/python3").symlink_to("python3.13")
    (pins := tmp_path / "constraints.txt").write_text(
        "# pins\nold==1\ndeep==1\neye==4 ; platform_machine == 'aarch64'\n"
        "eye==5 ; platform_machine != 'aarch64'\n"
    )
    libraries = Libraries(pins, tmp_path, tmp_path)
    own = wheel("own-1", "eye[far]; extra == 'camera'", "old; python_version < '3.13'")
    wanted = [wheel("deep-1"), wheel("eye-4", "numpy", "deep; extra == 'far'")]
    wheel("eye-5"), wheel("old-1")
    assert libraries.wheels_for(own, ["camera"]) == wanted
    with pytest.raises(RefusedError, match="does not pin loose"):
        libraries.wheels_for(wheel("other-1", "loose"), [])
