"""A Debian arm64 image that stands in for Raspberry Pi OS Lite, and a kernel to start it with.

It has the same partitions, and the same obstacles: a prompt for a user's name that takes the
display, and a radio that is off until a country is set.
"""

import os
import re
import shutil

from station.field.image.card import SECTOR
from station.field.image.foreign import apart, run

PACKAGES = (
    "systemd-sysv udev dbus kmod kbd libpam-systemd network-manager wpasupplicant "
    "python3 iproute2 procps e2fsprogs dosfstools tzdata console-setup-linux"
)
DISK_ID = "7a677261"
BOOT_AT, ROOT_AT = 4 * 2**20, 68 * 2**20
# What Raspberry Pi OS has built into its kernel.
EARLY_MODULES = ["virtio_pci", "virtio_blk", "virtio_console", "crc32c_generic", "ext4"]
INIT = """#!/busybox sh
/busybox mount -t devtmpfs dev /dev
for module in /*.ko; do /busybox insmod $module; done
until /busybox mount -t ext4 -o ro /dev/vda2 /root; do /busybox sleep 1; done
exec /busybox switch_root /root /sbin/init
"""


def debian_source():
    """This machine's own source of Debian's packages, as a line for apt."""
    listing = run(
        *("apt-get", "indextargets", "--format", "$(REPO_URI) $(CODENAME)"),
        *("Origin: Debian", "Label: Debian", "Created-By: Packages"),
    )
    return f"deb [check-valid-until=no] {min(listing.splitlines(), key=len)} main"


def bootstrap(root):
    hook = (
        'chroot "$1" sh -ec "cd /var/tmp; apt-get download busybox-static '
        "\\$(apt-cache depends linux-image-arm64 | grep -o 'linux-image-[0-9].*')\""
    )
    apart(
        'exec mmdebstrap "$@"',
        *("--mode=root", "--arch=arm64", "--variant=apt", "--skip=check/qemu"),
        *(f"--include={PACKAGES}", f"--customize-hook={hook}"),
        '--aptopt=Acquire::Check-Date "false"',
        "--dpkgopt=path-exclude=/usr/share/man/*",
        "--dpkgopt=path-exclude=/usr/share/locale/*",
        *(debian_source().split()[-2], root, debian_source()),
    )


def take_kernel(root, folder):
    """Unpacked, not installed: making Debian's own initrd takes minutes under emulation."""
    unpacked, early = folder / "unpacked", folder / "early"
    for package in (root / "var/tmp").glob("*.deb"):
        run("dpkg-deb", "-x", package, unpacked)
        package.unlink()
    [kernel] = unpacked.glob("boot/vmlinuz-*")
    version = kernel.name.removeprefix("vmlinuz-")
    [modules] = unpacked.glob("**/lib/modules")
    shutil.move(modules, root / "usr/lib/modules")
    run("depmod", "-b", root, version)
    for name in ("dev", "root"):
        (early / name).mkdir(parents=True)
    needed = run("modprobe", "-d", root, "-S", version, "-a", "--show-depends", *EARLY_MODULES)
    for number, module in enumerate(dict.fromkeys(re.findall(r"insmod (\S+)", needed))):
        shutil.copy(module, early / f"{number:02}.ko")
    shutil.copy(next(unpacked.glob("**/bin/busybox")), early)
    (early / "init").write_text(INIT)
    (early / "init").chmod(0o755)
    run("sh", "-c", 'cd "$0" && find . | cpio --quiet -o -H newc >../initrd', early)
    kernel.replace(folder / "kernel")
    shutil.rmtree(unpacked)
    shutil.rmtree(early)


def dress(root):
    """As Raspberry Pi OS is when it is downloaded."""
    files = {
        "etc/fstab": f"PARTUUID={DISK_ID}-01 /boot/firmware vfat defaults 0 2\n"
        f"PARTUUID={DISK_ID}-02 / ext4 defaults,noatime 0 1\n",
        # Unlike the rest: under emulation, the usual 90 s can pass before a disk is found.
        "etc/systemd/system.conf": "[Manager]\nDefaultDeviceTimeoutSec=900\n",
        "etc/hostname": "raspberrypi\n",
        "etc/hosts": "127.0.0.1 localhost raspberrypi\n",
        "etc/resolv.conf": "",
        "etc/modprobe.d/rfkill_default.conf": "options rfkill default_state=0\n",
        "var/lib/NetworkManager/NetworkManager.state": "[main]\nWirelessEnabled=false\n",
        "etc/systemd/system/userconfig.service": "[Service]\nType=oneshot\n"
        "ExecStart=sh -c 'chvt 8; echo Name the first user:; read name'\n"
        "StandardInput=tty\nTTYPath=/dev/tty8\n",
    }
    for name, text in files.items():
        (root / name).write_text(text)
    (root / "boot/firmware").mkdir(exist_ok=True)
    wants = root / "etc/systemd/system/multi-user.target.wants"
    (wants / "userconfig.service").symlink_to("../userconfig.service")
    (root / "etc/systemd/system/getty.target.wants/getty@tty1.service").unlink()


def write_image(root, image):
    size = (int(run("du", "-sm", root).split()[0]) + 300) * 2**20
    image.touch()
    os.truncate(image, ROOT_AT + size)
    table = (
        f"label: dos\nlabel-id: 0x{DISK_ID}\n"
        f"{BOOT_AT // SECTOR},{(ROOT_AT - BOOT_AT) // SECTOR},c\n{ROOT_AT // SECTOR},,83\n"
    )
    run("sfdisk", "-q", image, feed=table)
    run(
        *("mkfs.vfat", "-F", "32", "-s", "1", "-n", "bootfs", f"--offset={BOOT_AT // SECTOR}"),
        *(image, str((ROOT_AT - BOOT_AT) // 1024)),
    )
    run(
        *("mke2fs", "-qF", "-t", "ext4", "-L", "rootfs", "-E", f"offset={ROOT_AT},nodiscard"),
        *("-d", root, image, f"{size // 1024}k"),
    )


def build(folder):
    """Returns the image. The kernel and the initrd lie beside it."""
    image, root = folder / "base.img", folder / "root"
    if not image.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        bootstrap(root)
        take_kernel(root, folder)
        dress(root)
        write_image(root, folder / "draft.img")
        (folder / "draft.img").replace(image)
        shutil.rmtree(root)
    return image
