//! The kinds of alarm, how grave each is, and what to do about it.

use crate::health::{Alarm, Level};
use crate::model::Time;

/// Worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlarmKind {
    LinkLost,
    Silence,
    Capture,
    VelocitiesStopped,
    BatterySpent,
    DeadBeam,
    ImuStopped,
    ErrorBits,
    WrongGeometry,
    NotRecording,
    DiskLow,
    BatteryShort,
    MemoryShort,
    Damage,
    Tilt,
    HalfOut,
    PoorEcho,
    BadSamples,
}

impl AlarmKind {
    pub const ALL: [Self; 18] = [
        Self::LinkLost,
        Self::Silence,
        Self::Capture,
        Self::VelocitiesStopped,
        Self::BatterySpent,
        Self::DeadBeam,
        Self::ImuStopped,
        Self::ErrorBits,
        Self::WrongGeometry,
        Self::NotRecording,
        Self::DiskLow,
        Self::BatteryShort,
        Self::MemoryShort,
        Self::Damage,
        Self::Tilt,
        Self::HalfOut,
        Self::PoorEcho,
        Self::BadSamples,
    ];

    /// For other programs and for the event log, so it is never changed.
    pub fn name(self) -> &'static str {
        match self {
            Self::LinkLost => "link-lost",
            Self::Silence => "silence",
            Self::Capture => "capture",
            Self::VelocitiesStopped => "velocities-stopped",
            Self::BatterySpent => "battery-low",
            Self::DeadBeam => "dead-beam",
            Self::ImuStopped => "imu-stopped",
            Self::ErrorBits => "instrument-fault",
            Self::WrongGeometry => "head-position",
            Self::NotRecording => "not-recording",
            Self::DiskLow => "disk-low",
            Self::BatteryShort => "battery-short",
            Self::MemoryShort => "memory-short",
            Self::Damage => "damage",
            Self::Tilt => "tilt",
            Self::HalfOut => "half-out",
            Self::PoorEcho => "poor-echo",
            Self::BadSamples => "bad-samples",
        }
    }

    pub fn level(self) -> Level {
        if (self as usize) < Self::NotRecording as usize { Level::Alarm } else { Level::Warning }
    }

    /// Its rule has waited already, or one sighting is enough.
    pub fn is_prompt(self) -> bool {
        use AlarmKind::*;
        matches!(
            self,
            LinkLost | Silence | Capture | VelocitiesStopped | ErrorBits | NotRecording | DiskLow
        )
    }

    /// It is the line's, and not the instrument's.
    pub fn is_of_the_line(self) -> bool {
        matches!(self, Self::LinkLost | Self::Silence | Self::Capture | Self::DiskLow)
    }

    /// Data are lost each time, so each time is a new alarm, however soon after the last.
    pub fn is_outage(self) -> bool {
        matches!(self, Self::LinkLost | Self::Silence | Self::Capture)
    }

    /// Its words follow the cause while it lasts.
    pub fn has_running_words(self) -> bool {
        use AlarmKind::*;
        matches!(self, Silence | NotRecording | DiskLow | BatterySpent | Damage | Tilt | BadSamples)
    }

    pub fn alarm(self, words: String, since: Option<Time>) -> Alarm {
        let (level, advice) = (self.level(), self.advice());
        Alarm { level, words, advice, since, active: true, acknowledged: false }
    }

    fn advice(self) -> &'static str {
        match self {
            Self::LinkLost => "Plug the cable or adapter back in; it reconnects by itself.",
            Self::Silence => {
                "Check cable, power and baud rate. A recording instrument can be silent too."
            }
            Self::Capture => "Free some disk space: bytes that arrive now are not being saved.",
            Self::VelocitiesStopped => "Look at the battery and the error bits at this time.",
            Self::BatterySpent => "Change the battery; the instrument will stop soon.",
            Self::DeadBeam => "Clear or clean that transducer, and check the probe's cable.",
            Self::ImuStopped => "Without the IMU there is no motion correction. Restart it.",
            Self::ErrorBits => {
                "The instrument reports this itself. Restart it; if it stays, service it."
            }
            Self::WrongGeometry => {
                "Measure the head's position and rotation again: --head-position."
            }
            Self::NotRecording => "Start the deployment before it goes over the side.",
            Self::DiskLow => "Free some space on the disk that holds the capture.",
            Self::BatteryShort => "Recover earlier, or sample less: see eddytop plan.",
            Self::MemoryShort => {
                "Recover earlier, sample less, or download and clear the recorder."
            }
            Self::Damage => "Reseat the connectors, and keep the cable away from power lines.",
            Self::Tilt => "The mooring is blown down or the frame has toppled.",
            Self::HalfOut => "It gives no current until it is lowered and upright.",
            Self::PoorEcho => "Look for fouling, an obstacle, very clear water or too low a range.",
            Self::BadSamples => "Look at correlation and spikes on the Health and Traces screens.",
        }
    }
}
