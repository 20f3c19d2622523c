//! One instrument's records to snapshots.

use super::Selection;

#[derive(Clone, Debug)]
pub enum MonitorCommand {
    Select(Selection),
}

pub struct Monitor {}
