//! The built-in test result and the error status word, in words.

use super::firmware::SelfTest;
use super::spec::SENTINEL_V;
use crate::model::record::Condition;
use crate::model::{Family, Status};

/// Healthy Workhorses set these bits of the error status word.
pub const HEALTHY_STATUS: u32 = 0x8800_8180;
/// So does one that was switched on, or whose clock was set.
const ORDINARY_EVENTS: u32 = 1 << 14 | 1 << 18 | 1 << 19;

/// Above the 16 bits of a test's result, these say whose it is, where the family does not.
const FROM_PATHFINDER: u32 = 1 << 16;
const FROM_UNKNOWN_MODEL: u32 = 1 << 17;

/// The result of the built-in test, as [`conditions`] reads it.
#[inline]
pub fn error_bits(result: u16, self_test: SelfTest) -> u32 {
    u32::from(result)
        | match self_test {
            SelfTest::PathfinderCodes if result != 0 => FROM_PATHFINDER,
            SelfTest::Unknown if result != 0 => FROM_UNKNOWN_MODEL,
            _ => 0,
        }
}

pub fn conditions(family: Family, status: &Status) -> Vec<Condition> {
    let set_bits = |word: u32| (0..32).filter(move |bit| word >> bit & 1 != 0);
    let fault = |words| Condition { words, is_fault: true };
    let result = status.error_bits & 0xFFFF;
    let mut found: Vec<Condition> = match status.error_bits - result {
        FROM_PATHFINDER => vec![pathfinder_test(result)],
        _ if family == SENTINEL_V => Vec::from_iter(sentinel_test(result).map(fault)),
        FROM_UNKNOWN_MODEL => {
            vec![fault(format!("built-in test result {result:#06x}: see this model's manual"))]
        }
        _ => set_bits(result).map(workhorse_test).map(fault).collect(),
    };
    found.extend(set_bits(status.status_bits).map(|bit| Condition {
        words: event(bit),
        is_fault: (HEALTHY_STATUS | ORDINARY_EVENTS) >> bit & 1 == 0,
    }));
    found
}

/// One code at a time in the low byte. Two of them show in the first pings of healthy dives.
fn pathfinder_test(result: u32) -> Condition {
    let code = result & 0xFF;
    let words = match code {
        0x01..=0x04 => "the transmitter has a fault",
        0x21 => "a sensor did not start",
        0x22 => "the temperature sensor failed",
        0x23 => "the pressure sensor failed",
        0x24 => "the tilt sensor failed",
        0x50 => "the clock's battery is low",
        0x51 => "the clock is not set",
        0x89 | 0x8A => "a leak is detected",
        0x90..=0x97 => "the attitude unit has a fault",
        0x98 => "the attitude is marked as unreliable",
        _ => "the built-in test failed",
    };
    Condition {
        words: format!("{words} (code {code:#04x})"),
        is_fault: !matches!(code, 0x51 | 0x98),
    }
}

fn workhorse_test(bit: u32) -> String {
    match bit {
        1 => "the timing card failed its test".into(),
        3 | 4 => format!("demodulator {} failed its test", bit - 3),
        _ => format!("undocumented built-in test bit {bit}"),
    }
}

/// One code at a time in the low byte, and the number of active faults in the high byte.
fn sentinel_test(result: u32) -> Option<String> {
    let (code, active) = (result & 0xFF, result >> 8);
    let words = match code {
        0 if active == 0 => return None,
        3 => "transmit current is low",
        4 => "transmit voltage is low",
        5 => "the battery is too low to ping",
        35 => "the pressure sensor failed",
        41 => "the compass did not start",
        42 => "the attitude sensor did not start",
        44 => "the attitude sensor failed",
        46 => "the temperature sensor did not start",
        47 => "the temperature sensor failed",
        130..=133 | 135 => "the health monitor raised a fault",
        136 => "pressure is over the limit",
        _ => "the built-in test failed",
    };
    let others = if active > 1 { format!(", one of {active} faults") } else { String::new() };
    Some(format!("{words} (code {code}{others})"))
}

fn event(bit: u32) -> String {
    let words = match bit {
        0 => "bus error",
        1 => "address error",
        2 => "illegal instruction",
        3 => "division by zero",
        4 => "emulator exception",
        5 => "unassigned exception",
        6 => "restarted by the watchdog",
        7 => "battery saver",
        8 => "pinging",
        14 => "cold wake-up",
        15 => "wake-up of unknown cause",
        16 => "the clock could not be read",
        17 => "unexpected alarm",
        18 => "the clock jumped forward",
        19 => "the clock jumped back",
        27 => "power-fail flag, which healthy units set",
        28 => "spurious DSP interrupt",
        29 => "spurious UART interrupt",
        30 => "spurious clock interrupt",
        31 => "level-7 interrupt, which healthy units set",
        _ => return format!("undocumented status bit {bit}"),
    };
    words.into()
}
