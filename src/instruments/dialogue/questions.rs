//! The questions that guard an action.

use super::action::{Action, Consent, Question};
use super::info::InstrumentInfo;
use crate::model::Time;
use crate::model::text::counted;

/// What is known of a break before it is sent.
#[derive(Clone, Copy)]
pub struct BreakRisk {
    pub ends_measurement: bool,
    pub clears_start: bool,
    pub known_to_measure: bool,
}

pub fn to_break(action: Action, risk: BreakRisk) -> Question {
    let harm = match (risk.ends_measurement, risk.clears_start) {
        (true, true) => {
            "On this instrument a break ENDS any deployment at once, and clears a scheduled start."
        }
        (true, false) => "On this instrument a break ENDS any deployment at once.",
        (false, _) => "A break interrupts any measurement, and can end a deployment.",
    };
    let evidence = if risk.known_to_measure {
        "It is measuring now."
    } else {
        "A silent instrument may still be recording, or waiting for its start time."
    };
    let text = format!("{}: this needs a break. {harm} {evidence} Send the break?", action.label());
    Question { consent: Consent::Break, text }
}

pub fn to_end(action: Action, before_break: bool, waiting_for: Option<Time>) -> Question {
    let state = match waiting_for {
        Some(start) => format!("is DEPLOYED, and waits for its start at {}", start.date_and_time()),
        None => "is MEASURING, and may be deployed".into(),
    };
    let if_so = match action {
        Action::Download => {
            "it stops for the download, and stays stopped unless you deploy it again"
        }
        Action::Deploy => "it stops, and is then deployed again",
        _ => "it stops and records nothing until it is deployed again",
    };
    let if_not = if before_break { "it is left alone" } else { "it should resume by itself" };
    let text = format!(
        "The instrument {state}. If you go on, {if_so}. If not, nothing more is sent and {if_not}. \
         End the measurement?"
    );
    Question { consent: Consent::EndMeasurement, text }
}

pub fn to_deploy_again(waited_for: Option<Time>) -> Question {
    let before = match waited_for {
        Some(start) => format!("waited for its start at {}", start.date_and_time()),
        None => "was measuring".into(),
    };
    let text = format!(
        "The instrument {before} before the download, and is now stopped. If it has been recovered, \
         leave it stopped. Deploy it again, with a new file?"
    );
    Question { consent: Consent::DeployAgain, text }
}

pub fn to_start_despite(faults: &[String]) -> Option<Question> {
    let text = format!(
        "It is NO-GO, for {}. {} Start anyway?",
        counted(faults.len() as u64, "fault"),
        faults.join(" ")
    );
    (!faults.is_empty()).then_some(Question { consent: Consent::Faults, text })
}

pub fn to_overwrite(action: Action, info: &InstrumentInfo) -> Option<Question> {
    let wraps = info.setup.as_ref().is_some_and(|setup| setup.wraps == Some(true));
    let risk = match (action, &info.overwrite_risk) {
        (Action::Test | Action::Deploy, Some(risk)) => risk,
        (Action::Deploy, None) if wraps && info.recorder_used_bytes != Some(0) => {
            "Wrap mode is on and the recorder is not known to be empty: once it is full, the \
             oldest data will be OVERWRITTEN."
        }
        _ => return None,
    };
    Some(Question { consent: Consent::Overwrite, text: format!("{risk} Start anyway?") })
}
