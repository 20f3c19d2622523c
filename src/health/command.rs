//! The commands that advice names, whole and ready to run.

use super::mode::Mode;
use crate::instruments::dialogue::Consent;
use crate::instruments::driver;
use crate::model::{Family, Time};

/// How a command reaches the instrument.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PortCommand {
    /// As it must be typed.
    pub port: String,
    pub baud: Option<u32>,
}

impl PortCommand {
    /// It holds a consent only where the instrument is known not to be recording. Otherwise it asks.
    pub fn action(&self, action: &str, family: Option<Family>, mode: Option<Mode>) -> String {
        let consent = match mode {
            Some(Mode::Stopped | Mode::PoweredDown) => Some(Consent::Break),
            Some(Mode::Testing) => Some(Consent::EndMeasurement),
            _ => None,
        };
        let mut words = vec![format!("eddytop instrument {} {action}", self.port)];
        words.extend(consent.map(|consent| consent.flags().into()));
        words.extend(family.map(|family| format!("--instrument {}", family.keyword)));
        words.extend(self.baud.map(|baud| format!("--baud {baud}")));
        words.join(" ")
    }

    pub fn deploy(
        &self,
        family: Option<Family>,
        mode: Option<Mode>,
        start: Option<Time>,
    ) -> String {
        let start = start.filter(|_| family.is_some_and(can_be_scheduled));
        let start =
            start.map(|start| start.calendar().format(" --start %Y-%m-%dT%H:%M:%S").to_string());
        self.action("deploy", family, mode) + &start.unwrap_or_default()
    }
}

/// `deploy` can send it a start time.
pub fn can_be_scheduled(family: Family) -> bool {
    driver(family).dialogue().is_some_and(|dialogue| dialogue.scheduling().can_be_sent())
}
