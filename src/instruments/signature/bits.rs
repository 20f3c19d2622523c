//! The error and status words, in words.

use crate::model::Status;
use crate::model::record::Condition;

pub const SKIPPED_FOR_LOW_VOLTAGE: u32 = 1 << 17;

pub fn conditions(status: &Status) -> Vec<Condition> {
    let errors = status.error_bits;
    let mut faults = Vec::new();
    if errors & 1 != 0 {
        faults.push("data retrieval error".to_owned());
    }
    if errors & 0x1E != 0 {
        // Sources differ on which of these four bits is which.
        faults.push(format!("samples overran or went missing (error {:#04x})", errors & 0x1E));
    }
    if errors & 1 << 5 != 0 {
        faults.push("a sensor could not be read".into());
    }
    if errors & 0xC0 != 0 {
        faults.push(format!("undocumented error {:#04x}", errors & 0xC0));
    }
    let tagged = (1..=4).filter(|beam| errors >> (6 + 2 * beam) & 3 != 0);
    faults.extend(tagged.map(|beam| format!("tag error on beam {beam}")));
    if status.status_bits & SKIPPED_FOR_LOW_VOLTAGE != 0 {
        faults.push("a measurement was skipped for low voltage".into());
    }
    let wake_up = match status.status_bits >> 28 {
        // A word that is all zero says nothing.
        0 if status.status_bits != 0 => Some("woken after bad power"),
        1 => Some("woken by power being applied"),
        2 => Some("woken by a break"),
        3 => Some("woken by its clock"),
        _ => None,
    };
    let faults = faults.into_iter().map(|words| Condition { words, is_fault: true });
    faults.chain(wake_up.map(|words| Condition { words: words.into(), is_fault: false })).collect()
}
