//! What a port reports of itself, and how the event log marks it for those who follow the capture.

/// A change of the link.
#[derive(Clone, Debug, PartialEq)]
pub enum LinkChange {
    Open,
    /// With the reason.
    Lost(String),
    /// The capture has ended.
    Closed,
}

/// A line for the event log.
pub struct News {
    pub words: String,
    pub change: Option<LinkChange>,
}

/// No inert text holds a tab, so nothing that an instrument says can pass for a mark.
const MARK: &str = "\tlink=";

impl LinkChange {
    /// Ends a line of the event log. Programs read it, so it is never reworded.
    pub fn mark(&self) -> String {
        match self {
            Self::Open => format!("{MARK}open"),
            Self::Lost(why) => format!("{MARK}lost: {}", crate::model::text::inert(why)),
            Self::Closed => format!("{MARK}closed"),
        }
    }

    pub fn marked_in(line: &str) -> Option<Self> {
        match line.split_once(MARK)?.1 {
            "open" => Some(Self::Open),
            "closed" => Some(Self::Closed),
            mark => Some(Self::Lost(mark.strip_prefix("lost: ")?.into())),
        }
    }

    /// For the logs of releases up to 0.1.0, which have no marks. These sentences are theirs, and do
    /// not follow any later wording.
    pub fn told_by_old_release_in(line: &str) -> Option<Self> {
        match line.split_once("Z info ")?.1.trim_start().split_once(' ')? {
            ("Lost", rest) => {
                Some(Self::Lost(rest.split_once(": ").map_or(rest, |it| it.1).into()))
            }
            ("Closed", _) => Some(Self::Closed),
            ("Reconnected" | "Listening", _) => Some(Self::Open),
            _ => None,
        }
    }
}
