"""A Debian kernel under qemu, in which programs run under a memory limit.

The guest has no network device, and sees only its own two disks. Limits, swap and sysctls are set
inside it: nothing on the host changes but the files in the work folder.
"""

import dataclasses
import re
import select
import shlex
import shutil
import subprocess
from pathlib import Path

import programs

HERE = Path(__file__).resolve().parent
PAGE = 4096
PATIENCE = 900  # seconds for one case
KERNEL_OPTIONS = ("console=ttyS0 loglevel=1 panic=-1 transparent_hugepage=never "
                  "no_timer_check "  # it fails on a busy host
                  "mitigations=off init_on_alloc=0")  # these only slow the emulator
# In the order of loading.
MODULES = ["virtio_ring", "virtio", "virtio_pci_legacy_dev", "virtio_pci_modern_dev", "virtio_pci",
           "virtio_blk", "lzo", "lzo-rle", "zsmalloc", "zram"]


@dataclasses.dataclass
class Counts:
    survived: bool
    peak_pages: int
    major_faults: int
    swap_ins: int
    swap_outs: int
    file_reads: int


def run(*words, **options):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def unpack_packages(work):
    """Unpacks the kernel and busybox. A .deb that is already in `work` is not fetched again."""
    if not list(work.glob("linux-image-*.deb")):
        names = run("apt-cache", "depends", "linux-image-cloud-amd64")
        kernel = re.search(r"linux-image-6\.1\.\S+", names)
        if not kernel:
            raise SystemExit(f"apt has no kernel 6.1: put Debian 12's cloud kernel .deb in {work}")
        run("apt-get", "download", kernel[0], cwd=work)
    if not list(work.glob("busybox-static*.deb")):
        run("apt-get", "download", "busybox-static", cwd=work)
    folder = work / "packages"
    shutil.rmtree(folder, ignore_errors=True)
    for package in work.glob("*.deb"):
        run("dpkg", "-x", package, folder)
    return folder


def install(root, path):
    """Copies a folder, or a program with its libraries, to the same path in the guest."""
    if Path(path).is_dir():
        shutil.copytree(path, root / path[1:], ignore_dangling_symlinks=True, dirs_exist_ok=True)
        return
    libraries = subprocess.run(["ldd", path], capture_output=True, text=True).stdout
    for file in [path, *re.findall(r"(/\S+) \(0x", libraries)]:
        copy = root / file[1:]
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, copy)


def make_initramfs(work, packages, chosen):
    """The programs live here, so their pages are in memory and charged to no case."""
    root = work / "root"
    shutil.rmtree(root, ignore_errors=True)
    for name in "busybox", "modules", "proc", "sys", "dev", "data", "tmp":
        (root / name).mkdir(parents=True)
    busybox = next(packages.glob("**/bin/busybox"))
    shutil.copy(busybox, root / "busybox")
    for applet in set(run(busybox, "--list").split()) - {"busybox"}:
        (root / "busybox" / applet).symlink_to("busybox")
    for order, name in enumerate(MODULES):
        shutil.copy(next(packages.glob(f"**/{name}.ko")), root / "modules" / f"{order:02}.ko")
    run("cc", "-O2", "-static", "-o", root / "wake", HERE / "wake.c")
    shutil.copyfile(HERE / "init", root / "init")
    (root / "init").chmod(0o755)
    (root / "environment").write_text("".join(
        f"export {name}={shlex.quote(value)}\n" for name, value in programs.ENVIRONMENT.items()))
    for path in {path for program in chosen for path in program.files()}:
        install(root, path)
    names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
    run("cpio", "--quiet", "-o", "-H", "newc", "-R", "0:0", "-O", work / "initramfs", cwd=root,
        input=names)


def make_disks(work, data):
    for name in "swap.img", "data.img":
        with open(work / name, "wb") as disk:
            disk.truncate(1 << 29)
    run(shutil.which("mke2fs", path="/usr/sbin:/sbin"), "-q", "-t", "ext4", "-b", str(PAGE),
        "-E", "lazy_itable_init=0", "-d", data, work / "data.img")


class Guest:
    """Use it in a `with` statement. `data` holds the programs' folders."""

    def __init__(self, work, data, chosen):
        packages = unpack_packages(work)
        make_initramfs(work, packages, chosen)
        make_disks(work, data)
        self.qemu = subprocess.Popen(
            ["nice", "qemu-system-x86_64", "-accel", "tcg", "-m", "900", "-smp", "1",
             "-nic", "none", "-nodefaults", "-display", "none", "-no-reboot", "-serial", "stdio",
             "-kernel", next(packages.glob("boot/vmlinuz-*")), "-initrd", "initramfs",
             "-append", KERNEL_OPTIONS,
             "-drive", "file=swap.img,format=raw,if=virtio,cache=unsafe",
             "-drive", "file=data.img,format=raw,if=virtio,cache=unsafe"],
            cwd=work, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.kernel = None
        self.data = data
        self.chosen = chosen

    def __enter__(self):
        try:
            self.kernel = self.answer()
            for program in self.chosen:
                self.ask("mv", f"/data/{program.folder(self.data).name}", program.folder("/data"))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.qemu.kill()
        self.qemu.wait()

    def answer(self):
        said = ""
        while select.select([self.qemu.stdout], [], [], PATIENCE)[0]:
            line = self.qemu.stdout.readline().decode(errors="replace")
            if line.startswith("= "):
                return line[2:].strip()
            if not line:
                break
            said += line
        raise SystemExit(f"the guest has stopped answering; it said:\n{said}")

    def ask(self, *words):
        self.qemu.stdin.write(shlex.join(map(str, words)).encode() + b"\n")
        return self.answer()

    def measure(self, program, setup, limit_pages=None):
        """`setup` is (reclaim, swap, read-ahead)."""
        command = program.command
        self.ask("cd", program.folder("/data"))
        self.ask("setup", *setup)
        answer = self.ask("measure", limit_pages * PAGE if limit_pages else "max", *command)
        status, kills, peak, faults, *totals = map(int, answer.split())
        if status and not kills:
            raise SystemExit(f"{shlex.join(command)} failed: {self.ask('cat', '/errors')}")
        return Counts(not kills, peak // PAGE, faults,
                      *(after - before for before, after in zip(totals[:3], totals[3:])))
