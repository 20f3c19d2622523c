//! What a user can ask of an instrument, and what they are asked in return.

/// Each begins by waking the instrument and reading its identity, set-up, clock and recorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Action {
    /// Read identity, set-up, clock, battery and recorder
    Status,
    /// Note the clock's drift, then set it to the computer's UTC
    SetClock,
    /// Start a test measurement, to see its data. It is not a deployment
    Test,
    /// Stop measuring
    Stop,
    /// Start the stored deployment, and confirm that it started
    Deploy,
    /// Stop, and go to sleep
    PowerDown,
    /// Run the maker's built-in tests, or else eddytop's bench tests
    SelfTest,
    /// List the recorder's files and copy them. Nothing is erased
    Download,
}

impl Action {
    pub const ALL: [Self; 8] = [
        Self::Status,
        Self::SetClock,
        Self::Test,
        Self::Stop,
        Self::Deploy,
        Self::PowerDown,
        Self::SelfTest,
        Self::Download,
    ];

    /// For a menu.
    pub fn label(self) -> &'static str {
        match self {
            Self::Status => "Wake it and read its status",
            Self::SetClock => "Set its clock to UTC",
            Self::Test => "Start a test measurement",
            Self::Stop => "Stop measuring",
            Self::Deploy => "Start the deployment",
            Self::PowerDown => "Power it down",
            Self::SelfTest => "Run its self-test",
            Self::Download => "Download its recorder",
        }
    }
}

/// To be answered yes or no. No is always safe.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub consent: Consent,
    /// A few sentences, ending in the question.
    pub text: String,
}

/// Each is given separately; none implies another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consent {
    /// To send a break.
    Break,
    /// To end a measurement that is known to be running.
    EndMeasurement,
    /// To start although data on the recorder may be overwritten.
    Overwrite,
    /// To start although a check has failed.
    Faults,
    /// To deploy it again after a download has ended its measurement.
    DeployAgain,
}

impl Consent {
    /// What answers yes in a script.
    pub fn flags(self) -> &'static str {
        match self {
            Self::Break => "--wake",
            Self::EndMeasurement => "--wake --stop-deployment",
            Self::Overwrite => "--wake --allow-overwrite",
            Self::Faults => "--wake --despite-faults",
            Self::DeployAgain => "--wake --stop-deployment --deploy-again",
        }
    }
}
