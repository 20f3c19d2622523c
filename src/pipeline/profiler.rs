//! One window of pings to profiles and figures.

use super::Wants;
use crate::model::{Ping, Profile, ProfileWindow, Settings, Setup};

/// The pings are one unbroken run with one layout, and at least one.
pub fn process(
    _pings: &[Ping],
    _setup: &Setup,
    _settings: &Settings,
    _wants: Wants,
) -> (Option<ProfileWindow>, Vec<Profile>) {
    (None, Vec::new())
}
