//! Comparing the instruments of a replay pair by pair, ahead of the player.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use color_eyre::Result;
use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::analysis::{Comparison, Group};

const PUBLISH_EVERY: Duration = Duration::from_secs(1);

type Comparisons = Vec<Arc<Comparison>>;

/// Its thread stops soon after this is dropped.
pub struct Comparing {
    news: Receiver<Result<Comparisons>>,
}

impl Comparing {
    pub fn start(group: &Group) -> Self {
        let (sender, news) = unbounded();
        if !group.pairs.is_empty() {
            let group = group.clone();
            std::thread::spawn(move || drop(sender.send(compare(&group, &sender))));
        }
        Self { news }
    }

    /// The comparisons so far, if they have changed.
    pub fn news(&self) -> Result<Option<Comparisons>> {
        self.news.try_iter().last().transpose()
    }
}

fn compare(group: &Group, sender: &Sender<Result<Comparisons>>) -> Result<Comparisons> {
    let mut done = Comparisons::new();
    let mut published = Instant::now();
    for &pair in &group.pairs {
        let comparison = group.compare(pair, |_, so_far| {
            if published.elapsed() >= PUBLISH_EVERY {
                published = Instant::now();
                let all = done.iter().cloned().chain([Arc::new(so_far())]).collect();
                if sender.send(Ok(all)).is_err() {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        })?;
        done.push(Arc::new(comparison));
    }
    Ok(done)
}
