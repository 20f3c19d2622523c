//! A simulated instrument that answers its command dialogue, and the faults that it can have.

/// An instrument at the far end of a line. It does no I/O and knows only simulated time.
pub trait Device: Send {
    /// Takes bytes from the line, in pieces of any size, and appends its answer to `out`.
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>);

    /// Lets `seconds` pass, and appends to `out` what it sends meanwhile.
    fn advance(&mut self, seconds: f64, out: &mut Vec<u8>);

    fn mode(&self) -> Mode;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Asleep,
    Command,
    /// Measuring to the line only.
    Testing,
    /// Measuring to the recorder.
    Deployed,
    /// A break interrupted a measurement, which resumes unless the stop is confirmed.
    Confirming,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Asleep => "asleep",
            Self::Command => "command",
            Self::Testing => "testing",
            Self::Deployed => "deployed",
            Self::Confirming => "confirming",
        }
    }
}

/// How a device is when the line is first connected.
#[derive(Clone, Debug)]
pub struct InitialState {
    /// `Asleep`, `Testing` or `Deployed`.
    pub mode: Mode,
    pub faults: Vec<Fault>,
}

impl InitialState {
    pub fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Fault {
    /// Beam 2 hears nothing
    DeadBeam,
    /// A Vector sends no IMU records
    ImuOff,
    /// Set to record east, north, up
    Enu,
    /// The clock is 47 minutes slow
    WrongClock,
    /// The battery is nearly flat
    LowBattery,
    /// The recorder is full, so a deployment is refused
    FullRecorder,
    /// Bytes are garbled on the line
    LineNoise,
    /// The line is dead: no data and no answers
    Silence,
    /// It wakes, then refuses every command
    Naks,
    /// Already deployed and recording
    Deployed,
}
