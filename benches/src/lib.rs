//! The workloads that both criterion and the race against other programs run.

mod mimo;

use anyhow::Result;

/// One timed job.
pub struct Workload {
    /// Its name, as `subject/size`.
    pub name: String,
    /// What one call makes, and how many of them.
    pub units: (&'static str, u64),
    /// The job.
    pub call: Box<dyn FnMut() -> Result<()> + Send>,
    /// What it is compared with.
    pub peers: Vec<Peer>,
    /// The same job as arguments of the `fadekit` program, and the units that they make.
    pub program: Option<(String, u64)>,
    /// Whether it is also timed on two threads.
    pub threaded: bool,
}

/// A script in `benches/peers` that does the same job and prints its nanoseconds a unit.
pub struct Peer {
    /// Its name in the table.
    pub name: &'static str,
    /// The file, then its arguments.
    pub command: String,
    /// The ratio to reach, if there is one.
    pub target: Option<f64>,
}

impl Workload {
    fn new<T>(
        name: impl Into<String>,
        units: (&'static str, u64),
        mut job: impl FnMut() -> Result<T> + Send + 'static,
    ) -> Self {
        let call = Box::new(move || job().map(|result| drop(std::hint::black_box(result))));
        Self { name: name.into(), units, call, peers: Vec::new(), program: None, threaded: false }
    }

    fn against(
        mut self,
        name: &'static str,
        command: impl Into<String>,
        target: impl Into<Option<f64>>,
    ) -> Self {
        self.peers.push(Peer { name, command: command.into(), target: target.into() });
        self
    }
}

/// Every workload.
pub fn workloads() -> Result<Vec<Workload>> {
    mimo::workloads()
}
