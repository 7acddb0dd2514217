//! `examples/slurm/sweep.sh` on a real Slurm of one node, which the test starts on loopback and stops again.

use std::net::{TcpListener, ToSocketAddrs};
use std::process::{Child, Command, Stdio};

use crate::common::Run;
use crate::{Place, timeless, wait_until};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/slurm/sweep.sh");

/// Notes each seed that it is started with. Seed 41 is flawed, and seed 21 waits while the file `hold` exists.
const GENERATOR: &str = "echo $1 >> started
    while [ $1 = 21 ] && [ -e hold ]; do sleep 0.1; done
    if [ $1 = 41 ]; then name=xorshift32; else name=sfc64; fi
    exec rngaudit emit $name --seed $1 --bytes $2";

const SWEEP: &str = "--seeds 0..64 --bytes 256KiB --suite quick --timeout 600 -- sh g.sh {seed} {count}";

struct Cluster {
    daemons: Vec<Child>,
    place: Place,
}

impl Cluster {
    fn start() -> Self {
        let mut cluster = Self { daemons: Vec::new(), place: Place::new() };
        cluster.sh("command -v munged slurmctld slurmd && command -v sbatch && [ $(id -u) = 0 ]").exits(0);
        // Told not to listen everywhere, the daemons listen where the host's name leads.
        let host = cluster.sh("hostname").stdout.trim().to_owned();
        let address = (host.as_str(), 0).to_socket_addrs().unwrap().find(|address| address.is_ipv4()).unwrap().ip();
        assert!(address.is_loopback(), "{host} is {address}; run under `unshare --uts` with `hostname localhost`");
        let root = cluster.place.path("").display().to_string();
        let ports = [(); 2].map(|()| TcpListener::bind((address, 0)).unwrap());
        let [controller, node] = ports.map(|listener| listener.local_addr().unwrap().port());
        let settings = format!(
            "ClusterName=rngaudit
             SlurmctldHost={host}({address})
             SlurmctldPort={controller}
             SlurmdPort={node}
             CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
             SlurmUser=root
             AuthType=auth/munge
             AuthInfo=socket={root}munge.socket,cred_expire=5
             StateSaveLocation={root}state
             SlurmdSpoolDir={root}spool
             SlurmctldPidFile={root}slurmctld.pid
             SlurmdPidFile={root}slurmd.pid
             PlugStackConfig={root}plugstack.conf
             ProctrackType=proctrack/linuxproc
             TaskPlugin=task/none
             MpiDefault=none
             MailProg=/bin/true
             SelectType=select/cons_tres
             SelectTypeParameters=CR_CPU
             SchedulerParameters=sched_interval=1,batch_sched_delay=0
             SlurmdParameters=config_overrides
             ReturnToService=2
             NodeName=node NodeHostname={host} NodeAddr={address} CPUs=2
             PartitionName=all Nodes=node Default=YES\n"
        );
        cluster.place.write("slurm.conf", &settings);
        cluster.sh("chmod 755 . && mkdir state spool && (umask 077; head -c 128 /dev/urandom > munge.key)").exits(0);
        let files = ["key", "pid", "seed"].map(|file| format!("--{file}-file={root}munge.{file}")).join(" ");
        cluster.daemon("munged", &format!("--foreground --socket={root}munge.socket {files}"));
        wait_until("munged listens", || cluster.place.path("munge.socket").exists());
        cluster.daemon("slurmctld", "-D");
        cluster.daemon("slurmd", "-D -N node");
        wait_until("the node is idle", || cluster.sh("sinfo --noheader --format=%T").stdout.trim() == "idle");
        for port in [controller, node] {
            cluster.sh(&format!("ss -Hltn 'sport = {port}'")).says(&format!("{address}:{port}"));
        }
        cluster
    }

    fn with_configuration(&self, line: &str) -> String {
        format!("export SLURM_CONF='{}'; {line}", self.place.path("slurm.conf").display())
    }

    fn sh(&self, line: &str) -> Run {
        self.place.sh(&self.with_configuration(line))
    }

    fn daemon(&mut self, name: &str, flags: &str) {
        let line = self.with_configuration(&format!("exec {name} {flags} > {name}.log 2>&1"));
        self.daemons.push(self.place.command(&line).stdin(Stdio::null()).spawn().unwrap());
    }

    fn is_idle(&self) -> bool {
        self.sh("squeue --noheader").stdout.is_empty()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.sh("tail -n 30 *.log out/*.log").stdout);
            self.sh("rm -f hold; scancel --partition=all; sleep 3");
        }
        for mut daemon in self.daemons.drain(..).rev() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", daemon.id())]).status();
            let _ = daemon.wait();
        }
    }
}

#[test]
#[ignore = "needs root, and Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_sweep_with_a_requeued_task_merges_to_the_report_of_a_local_run() {
    let cluster = Cluster::start();
    let place = &cluster.place;
    place.write("g.sh", GENERATOR).write("hold", "");
    let jobs = cluster.sh(&format!("'{SCRIPT}' 4 out rng {SWEEP}")).exits(0).stdout.clone();
    let (array, merge) = jobs.trim().split_once(' ').unwrap();

    // Seed 21 is the sixth of shard 2. Slurm kills the task in the middle of it.
    wait_until("seed 21 has started", || place.read("started").lines().any(|seed| seed == "21"));
    cluster.sh(&format!("scontrol requeue {array}_2")).exits(0);
    let state = || cluster.sh(&format!("squeue --noheader --format=%T --jobs={array}_2")).stdout;
    wait_until("the task is pending again", || state().trim() == "PENDING");
    cluster.sh("rm hold").exits(0);
    wait_until("all jobs have ended", || cluster.is_idle());

    assert!(place.read("out/shard-2.log").contains("resuming: 5 of 16"));
    let mut started: Vec<u32> = place.read("started").lines().map(|seed| seed.parse().unwrap()).collect();
    started.sort_unstable();
    assert_eq!(started, Vec::from_iter((0..=21).chain(21..64)), "only the seed that was killed is redone");
    cluster.sh(&format!("scontrol show job {merge}")).says("ExitCode=1:0");
    let local =
        place.sh(&format!("rngaudit rng --json - {SWEEP}")).exits(1).says("1 failed (seed 41), 63 passed").json();
    assert_eq!(timeless(place.json("out/report.json")), timeless(local));
    cluster.sh(&format!("'{SCRIPT}' 4 out rng {SWEEP}")).refuses("earlier sweep");
}
