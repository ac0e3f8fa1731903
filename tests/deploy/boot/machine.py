"""An emulated Cortex-A53 with one core and 512 MB. It can reach nothing; one port on loopback leads to its sshd."""

import shlex
import subprocess
import time

from deploying import NAME, PASSWORD, free_port, ssh_command

GUEST_ADDRESS = "10.0.2.15"
LIMIT_SECONDS = 3600
# A kernel at a random address switches page tables at each system call, which empties the caches of QEMU.
_FOR_SPEED = "nokaslr norandmaps mitigations=off init_on_alloc=0"


class Machine:
    def __init__(self, disk, parts):
        """`parts` is the folder with the kernel, the initramfs and the ssh key."""
        self._disk, self._parts, self._port, self._qemu = disk, parts, free_port(), None
        self._console = disk.with_suffix(".console")
        self.ssh = ssh_command(self._port, parts / "key", disk.with_suffix(".known"))
        self.ssh += ["-oConnectTimeout=300", "-oServerAliveInterval=120"]

    def power_on(self):
        self._console.write_text("")
        options = [
            ("-machine", "virt", "-cpu", "cortex-a53", "-smp", "1", "-m", "512", "-no-reboot"),
            ("-icount", "shift=0"),  # an instruction takes 1 ns of its time, however busy this machine is
            ("-display", "none", "-monitor", "none", "-serial", f"file:{self._console}"),
            ("-drive", f"file={self._disk},format=raw,if=none,id=card,cache=unsafe"),
            ("-netdev", f"user,id=wire,restrict=on,hostfwd=tcp:127.0.0.1:{self._port}-{GUEST_ADDRESS}:22"),
            ("-device", "virtio-blk-device,drive=card", "-device", "virtio-net-device,netdev=wire"),
            ("-device", "virtio-rng-device"),
            ("-kernel", self._parts / "vmlinuz", "-initrd", self._parts / "initramfs"),
            ("-append", f"console=ttyAMA0 quiet panic=-1 {_FOR_SPEED}"),
        ]
        command = ["qemu-system-aarch64", *(word for group in options for word in group)]
        self._qemu = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def cut_power(self):
        """What its kernel has not yet written to the disk is lost."""
        if self._qemu:
            self._qemu.kill()
            self._qemu.wait()

    def wait_for(self, *texts):
        """Returns all that the console has shown, once it shows one of these."""
        self._wait(lambda: any(text in self._shown() for text in texts), 1)
        return self._shown()

    def wait_for_ssh(self):
        self._wait(lambda: subprocess.run([*self.ssh, NAME, "true"], capture_output=True).returncode == 0, 10)

    def shell(self, script):
        """As root."""
        remote = shlex.join(["sudo", "-S", "-p", "", "timeout", str(LIMIT_SECONDS // 6), "sh", "-ec", script])
        done = subprocess.run([*self.ssh, NAME, remote], input=PASSWORD + "\n", capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    def _shown(self):
        return self._console.read_text(errors="replace")

    def _wait(self, has_happened, pause):
        deadline = time.monotonic() + LIMIT_SECONDS
        while True:
            is_running = self._qemu.poll() is None
            if has_happened():
                return
            assert is_running and time.monotonic() < deadline, self._shown()
            time.sleep(pause)
