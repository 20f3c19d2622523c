//! A simulated instrument that answers its command dialogue, and the faults that it can have.

/// An instrument at the far end of a line. It does no I/O and knows only simulated time.
pub trait Device: Send {
    /// Takes bytes from the line, in pieces of any size, and appends its answer to `out`.
    fn hear(&mut self, bytes: &[u8], out: &mut Vec<u8>);

    /// Lets `seconds` pass, and appends to `out` what it sends meanwhile.
    fn advance(&mut self, seconds: f64, out: &mut Vec<u8>);

    fn mode(&self) -> Mode;

    /// The line was held in the break state.
    fn hear_line_break(&mut self, _out: &mut Vec<u8>) {}

    /// Puts the recording of an earlier deployment on the recorder.
    fn put_on_recorder(&mut self, _file: Vec<u8>) {}

    /// Takes any change of its baud rate since the last call.
    fn take_baud_change(&mut self) -> Option<BaudChange> {
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaudChange {
    /// Once its answer has been sent.
    To(u32),
    /// Before its answer is sent.
    ToSaved,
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
    /// Deployed, and its start is still to come.
    Waiting,
    /// A deployment is paused for a download.
    Retrieving,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Asleep => "asleep",
            Self::Command => "command",
            Self::Testing => "testing",
            Self::Deployed => "deployed",
            Self::Confirming => "confirming",
            Self::Waiting => "waiting",
            Self::Retrieving => "retrieving",
        }
    }

    pub fn is_measuring(self) -> bool {
        matches!(self, Self::Testing | Self::Deployed)
    }
}

/// How a device is when the line is first connected.
#[derive(Clone, Debug)]
pub struct InitialState {
    /// `Asleep`, `Testing`, `Deployed` or `Waiting`.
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
    /// A Signature or Workhorse is deployed, to start in three weeks
    Waiting,
    /// A profiler is set to record, and to send nothing
    RecordOnly,
    /// A Signature is on its own Ethernet port: while it measures, it hears only after BBPWAKEUP
    Ethernet,
    /// A Teledyne ignores the soft break, and wakes only for a line break
    NoSoftBreak,
    /// A download's link is cut twice for a second, and one byte in 50 000 is wrong
    BadLink,
}
