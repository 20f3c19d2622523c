//! Why an action could not be done, and what the user can do about it.

use std::fmt;

use color_eyre::Report;

/// Neither part ends in a full stop.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    /// Begins in lower case: "the recorder is full".
    pub cause: String,
    /// Begins with a capital: "Download it".
    pub remedy: String,
}

impl Failure {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    pub fn interrupted() -> Self {
        Self::new("the action was interrupted", "Give it again")
    }
}

impl From<Report> for Failure {
    fn from(error: Report) -> Self {
        error.downcast().unwrap_or_else(|other| {
            Self::new(format!("{other:#}"), "Try again, then try the maker's software")
        })
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}. {}", self.cause, self.remedy)
    }
}

impl std::error::Error for Failure {}
