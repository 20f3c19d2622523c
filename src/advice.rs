//! The flags and commands that mend the library's errors, which the library does not know.

use color_eyre::Report;

use crate::error::Error;
use crate::model::record::Refusal;
use crate::shell::shell_word;

/// An error with its causes and its remedy, on one line.
pub fn explain(report: &Report) -> String {
    let advice = match report.downcast_ref::<Error>() {
        Some(Error::NotAFile { is_folder: false, path }) => {
            &format!(". For a port, use `eddytop live {}`", shell_word(&path.to_string_lossy()))
        }
        Some(Error::NoSuchSeries { choices, .. }) => &about_series(choices.as_deref()),
        Some(Error::NoShipFrame { .. }) => ". Use --frame instrument or --frame earth",
        Some(Error::NoPrincipalAxis { .. }) => ". Give --principal-heading, or another --frame",
        Some(Error::NoSharedPlatform) => {
            return "--same-platform needs a Vector and a profiler that recorded bottom track, and \
                    these files are not such a pair. Name both files, or leave it out".into();
        }
        _ => "",
    };
    format!("{report:#}{advice}")
}

/// Why a stream cannot be used, and what to do.
pub fn explain_refusal(refusal: &Refusal) -> String {
    match refusal {
        Refusal::Unsupported(reason) => reason.clone(),
        Refusal::NoSuchSeries { reason, choices } => {
            format!("{reason}{}", about_series(choices.as_deref()))
        }
    }
}

fn about_series(choices: Option<&str>) -> String {
    let others = choices.map(|choices| format!(", or choose from {choices}"));
    format!("; leave out --series{}", others.unwrap_or_default())
}
