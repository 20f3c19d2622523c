//! The player as a screen sees it.

use crate::model::Time;

#[derive(Clone, Debug, PartialEq)]
pub struct PlayerState {
    pub position: Time,
    /// Of all the recordings together.
    pub start: Time,
    pub end: Time,
    /// Seconds of record for each second; infinite for as fast as possible.
    pub speed: f64,
    pub paused: bool,
    pub at_end: bool,
    /// The file is still growing.
    pub follow: bool,
    /// While following: how long it has not grown.
    pub idle_s: f64,
    /// The share of the recordings read ahead so far, for the timeline and the whole-record views.
    pub surveyed: f64,
    /// When alarms were raised, as far as read ahead.
    pub alarms: Vec<Time>,
    /// The answer to the last command, if it needs one: "no later gap".
    pub message: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PlayerCommand {
    TogglePause,
    Faster,
    Slower,
    /// By this many seconds, backward if negative.
    Skip(f64),
    /// As `Skip`, and pause.
    Step(f64),
    SeekTo(Time),
    NextGap,
    PreviousGap,
    NextAlarm,
    PreviousAlarm,
}

impl PlayerState {
    /// It shows the end of a capture that is being made now.
    pub fn is_live(&self) -> bool {
        self.follow && self.at_end && !self.paused
    }
}
