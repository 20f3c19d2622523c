//! Running jobs on all cores, and taking their results in order.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender, bounded};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::chunk::LARGE_JOB_BYTES;
use super::{Chunk, Job, Wants};
use crate::error::{Error, Result};

/// Bounds the memory of the jobs under way, however many cores there are.
const MAX_RUNNING_BYTES: usize = 2 * LARGE_JOB_BYTES;

pub struct Workers {
    pool: ThreadPool,
    /// Oldest first.
    running: VecDeque<Running>,
}

struct Running {
    task: Task,
    result: Receiver<Chunk>,
    bytes: usize,
}

/// A job, and where its result goes.
type Work = (Job, Sender<Chunk>);

/// It is run by whichever thread takes it first.
#[derive(Clone)]
struct Task {
    work: Arc<Mutex<Option<Work>>>,
    wants: Wants,
}

impl Task {
    /// False if it had been taken.
    fn run(&self) -> bool {
        let work = self.work.lock().ok().and_then(|mut work| work.take());
        // The receiver is gone only if the caller has lost interest.
        work.map(|(job, done)| done.send(job.run(self.wants)).is_ok()).is_some()
    }
}

impl Workers {
    /// One core is left to the caller, which decodes, and runs jobs when it would otherwise wait.
    pub fn new(most: usize) -> Result<Self> {
        let threads = (rayon::current_num_threads() - 1).clamp(1, most);
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        Ok(Self {
            pool: pool.map_err(|error| Error::Worker(error.to_string()))?,
            running: VecDeque::new(),
        })
    }

    pub fn has_room(&self) -> bool {
        let sizes = || self.running.iter().map(|running| running.bytes);
        self.running.len() <= self.pool.current_num_threads() + 2
            && sizes().sum::<usize>() + sizes().max().unwrap_or(0) < MAX_RUNNING_BYTES
    }

    pub fn start(&mut self, job: Job, wants: Wants) {
        let ((done, result), bytes) = (bounded(1), job.bytes());
        let task = Task { work: Arc::new(Mutex::new(Some((job, done)))), wants };
        self.running.push_back(Running { task: task.clone(), result, bytes });
        // Nothing runs beside a large job, and each thread that ran one would keep its memory.
        if bytes < LARGE_JOB_BYTES {
            self.pool.spawn_fifo(move || _ = task.run());
        }
    }

    /// The result of the oldest job, if any is under way.
    pub fn next(&mut self) -> Result<Option<Chunk>> {
        let Some(oldest) = self.running.pop_front() else { return Ok(None) };
        if oldest.bytes >= LARGE_JOB_BYTES {
            oldest.task.run();
        }
        while oldest.result.is_empty() && self.running.iter().any(|running| running.task.run()) {}
        oldest.result.recv().map(Some).map_err(|error| Error::Worker(error.to_string()))
    }
}
