//! The workloads that both criterion and the race against other programs run.

#![allow(missing_debug_implementations, reason = "it is not published")]

mod information;
mod large_scale;
mod mimo;
mod paths;
#[allow(dead_code, reason = "the benchmarks use some of the scenes")]
#[path = "../../crates/estimation/examples/scenes/mod.rs"]
mod scenes;
mod small_scale;
mod special;
mod standards;

use anyhow::Result;

/// One timed job.
pub struct Workload {
    /// Its name, as `subject/size`.
    pub name: String,
    /// What one call makes.
    pub units: Units,
    /// The job.
    pub call: Box<dyn FnMut() -> Result<()> + Send>,
    /// What it is compared with.
    pub peers: Vec<Peer>,
    /// The same job in the `fadekit` program.
    pub program: Option<ProgramRun>,
    /// Whether it is also timed on two threads.
    pub threaded: bool,
}

/// The things that a time is divided among.
#[derive(Clone, Copy)]
pub struct Units {
    /// How many.
    pub count: u64,
    /// What one of them is called.
    pub name: &'static str,
}

impl Units {
    fn new(count: u64, name: &'static str) -> Self {
        Self { count, name }
    }
}

/// One run of the `fadekit` program.
pub struct ProgramRun {
    /// Its arguments, with single spaces between them.
    pub arguments: String,
    /// How many of the workload's units it makes.
    pub count: u64,
}

/// Another way to do a job.
pub struct Peer {
    /// Its name in the table.
    pub name: &'static str,
    /// How to run it.
    pub job: PeerJob,
    /// The ratio to reach, if there is one.
    pub target: Option<f64>,
}

/// How a [`Peer`] is run.
pub enum PeerJob {
    /// A file in `benches/peers` and its arguments. It prints its nanoseconds a unit.
    Script(String),
    /// Another part of fadekit.
    Library(Box<Workload>),
    /// A time to stay under, in seconds a unit.
    Limit(f64),
}

impl Workload {
    fn new<T>(
        name: impl Into<String>,
        units: Units,
        mut job: impl FnMut() -> Result<T> + Send + 'static,
    ) -> Self {
        let call = Box::new(move || {
            std::hint::black_box(job()?);
            Ok(())
        });
        Self { name: name.into(), units, call, peers: Vec::new(), program: None, threaded: false }
    }

    /// Adds another part of fadekit as a peer.
    fn beside(mut self, name: &'static str, other: Self, target: f64) -> Self {
        let job = PeerJob::Library(Box::new(other));
        self.peers.push(Peer { name, job, target: Some(target) });
        self
    }

    /// Adds a time a unit to stay under.
    fn within(mut self, name: &'static str, seconds: f64) -> Self {
        self.peers.push(Peer { name, job: PeerJob::Limit(seconds), target: Some(1.0) });
        self
    }

    /// Adds a script in `benches/peers` as a peer.
    fn against(
        mut self,
        name: &'static str,
        command: impl Into<String>,
        target: impl Into<Option<f64>>,
    ) -> Self {
        self.peers.push(Peer { name, job: PeerJob::Script(command.into()), target: target.into() });
        self
    }
}

/// Every workload.
pub fn workloads() -> Result<Vec<Workload>> {
    Ok([
        mimo::workloads()?,
        special::workloads()?,
        information::workloads()?,
        large_scale::workloads(),
        small_scale::workloads()?,
        standards::workloads()?,
        paths::workloads()?,
    ]
    .into_iter()
    .flatten()
    .collect())
}
