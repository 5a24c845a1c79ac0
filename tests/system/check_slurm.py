"""`make check-slurm`: sweeps through a real one-node Slurm, private to the test and on loopback."""

import getpass
import ipaddress
import os
import shutil
import socket
import subprocess

import harness
from study_support import awkward_sweep, unnumbered
from test_slurm import COMMENTS

CONFIG = """ClusterName=workset
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=10
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MaxArraySize=11
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr={address} CPUs=2
PartitionName=usual Nodes={host} Default=YES State=UP
PartitionName=other Nodes={host} State=UP
"""

PROGRAMS = ("mungekey", "munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo",
            "squeue")


def free_ports(address):
    with socket.socket() as first, socket.socket() as second:
        for listener in (first, second):
            listener.bind((address, 0))
        return first.getsockname()[1], second.getsockname()[1]


class Slurm(harness.DaemonCase):
    def setUp(self):
        super().setUp()
        self.env = {name: value for name, value in self.env.items()
                    if not name.startswith(("SLURM", "SBATCH", "SQUEUE", "SINFO", "SCANCEL"))}
        self.env["PATH"] += ":/usr/sbin:/sbin"
        for program in PROGRAMS:
            self.assertTrue(shutil.which(program, path=self.env["PATH"]), f"{program} is missing; "
                            "on Debian, install slurmctld, slurmd, slurm-client and munge")
        self.start_slurm()

    def start_slurm(self):
        folder = self.folder / "slurm"
        for path in (self.folder, folder, folder / "state", folder / "spool"):
            path.mkdir(exist_ok=True)
            path.chmod(0o755)  # munged wants a socket that everybody could reach
        # Slurm's daemons listen on the address of the host's name.
        address = socket.gethostbyname(socket.gethostname())
        self.assertTrue(ipaddress.ip_address(address).is_loopback,
                        f"the host's name is {address}, and this Slurm must stay on loopback")
        self.env["SLURM_CONF"] = str(self.write("slurm/slurm.conf", CONFIG.format(
            host=socket.gethostname().split(".")[0], address=address, ports=free_ports(address),
            user=getpass.getuser(), folder=folder)))
        self.tool("mungekey", "--create", f"--keyfile={folder}/munge.key")
        self.serve("munged", "--foreground", f"--key-file={folder}/munge.key",
                   f"--socket={folder}/munge.socket", f"--pid-file={folder}/munge.pid",
                   f"--seed-file={folder}/munge.seed")
        harness.wait_for((folder / "munge.socket").exists, self.logs)
        self.serve("slurmctld", "-D")
        self.serve("slurmd", "-D")
        harness.wait_for(lambda: "idle" in self.workset(program="sinfo", status=None).stdout,
                         self.logs)
        self.addCleanup(self.wait_for_the_queue)
        self.addCleanup(self.tool, "scancel", "--name=workset-sweep")

    def tool(self, program, *words):
        return self.workset(*words, program=program).stdout

    def serve(self, program, *words):
        with open(self.folder / "slurm" / f"{program}.log", "w") as log:
            server = self.spawn(*words, program=program, stdout=log, stderr=subprocess.STDOUT)
        self.addCleanup(server.wait, harness.PATIENCE)
        self.addCleanup(server.terminate)

    def logs(self):
        return "Slurm:\n" + "".join(path.read_text() for path in self.folder.rglob("*.log"))

    def wait_for_the_queue(self):
        harness.wait_for(lambda: not self.tool("squeue", "--noheader"), self.logs)

    def test_a_merged_sweep_equals_the_local_one(self):
        sweep = ["sweep", "thrash", "--set", "duration=1s", "--vary", "worker.count=1..8",
                 "--vary", "load-control=none,working-set"]
        rows = self.json(*sweep, "--slurm", "--shards", 3, "--wait")
        self.assertEqual(len(rows), 16)
        self.assertEqual(unnumbered(rows), unnumbered(self.json("--standalone", *sweep)))
        self.assertEqual(sorted(path.name for path in self.folder.glob("sweep-*/*.db")),
                         ["shard-1.db", "shard-2.db", "shard-3.db"])

    def test_a_lost_shard_is_named_and_made_good(self):
        sweep = ["sweep", *awkward_sweep(self)]
        out = self.folder / "it's $(touch owned)"
        submit = [*sweep, "--slurm", "--shards", 3, "--jobs", 2, "--output", out]
        job = self.json(*submit, "--sbatch=--hold", "--sbatch", "-p other")["job"]
        self.assertEqual(self.tool("squeue", "--noheader", "--format=%P %C"), "other 2\n")
        self.tool("scancel", f"{job}_2")
        self.tool("scontrol", "release", job)
        self.wait_for_the_queue()
        self.assertIn("missing shard 2 of 3", self.workset("merge", *out.glob("*.db")).stderr)
        rows = self.json(*submit, "--wait")
        self.assertIn("none is repeated", (out / "shard-1.log").read_text())
        self.assertEqual(unnumbered(rows), unnumbered(self.json("--standalone", *sweep)))
        self.assertEqual(list(self.folder.rglob("owned")), [])

    def test_an_array_is_throttled_and_as_large_as_the_cluster_allows(self):
        sweep = ["sweep", "thrash", "--vary", "worker.count=1..16", "--slurm", "--sbatch=--hold"]
        self.assertIn("at most 10 tasks", self.refused(*sweep, "--shards", 11))
        job = self.json(*sweep, "--shards", "10%3")["job"]
        self.assertEqual(self.tool("squeue", "--noheader", "--format=%i"), f"{job}_[1-10%3]\n")

    def test_sbatch_reads_each_value_whole(self):
        for option, comment in COMMENTS:
            with self.subTest(option):
                job = self.json("sweep", "thrash", "--vary", "frames=64", "--slurm",
                                "--sbatch=--hold", f"--sbatch={option}")["job"]
                self.assertEqual(self.tool("squeue", "--noheader", "--format=%k", "-j", job),
                                 comment + "\n")

    def test_a_requeued_task_adds_to_its_log(self):
        log = self.folder / "out" / "shard-1.log"
        job = self.json("sweep", "thrash", "--set", "duration=1h", "--vary", "frames=1024",
                        "--slurm", "--output", log.parent)["job"]
        harness.wait_for(lambda: log.exists() and "try 1" in log.read_text(), self.logs)
        self.tool("scontrol", "requeue", f"{job}_1")
        # It starts again when cred_expire has passed.
        harness.wait_for(lambda: "try 2" in log.read_text(), self.logs)
        self.assertRegex(log.read_text(), "(?s)try 1.*REQUEUE.*try 2")


if __name__ == "__main__":
    os.umask(0o022)
    harness.main()
