//! The battery's energy, voltages and load: as given, or else a default that is labelled assumed.

use crate::model::settings::Chemistry;
use crate::model::{Family, Settings};

/// Two lithium packs last 11 days and two alkaline packs 3.3 at 16 Hz with an IMU (Kilcher,
/// Thomson, Talbert and DeKlerk 2014). With the usual pack sizes, both come to this.
const VECTOR_16_HZ_W: f64 = 1.25;
/// Recalled from the maker's data sheet as the most that a Vector draws.
const VECTOR_FASTEST_W: f64 = 1.5;
/// The middle of seven real Signature plans' own forecasts.
const SIGNATURE_W: f64 = 1.9;

#[derive(Clone, Debug, PartialEq)]
pub struct Energy {
    pub usable_wh: f64,
    pub assumed: bool,
    pub words: String,
}

impl Energy {
    /// The defaults are the smallest that the family is known to carry.
    pub fn of(family: Family, settings: &Settings) -> Option<Self> {
        let battery = &settings.battery;
        let chemistry = battery.chemistry.unwrap_or(Chemistry::Alkaline);
        let usual_wh = match (family, chemistry) {
            (Family::Vector, Chemistry::Alkaline) => Some(50.0),
            (Family::Vector, Chemistry::Lithium) => Some(165.0),
            (Family::Vector, Chemistry::LiIon) => Some(45.0),
            (Family::Signature, Chemistry::Alkaline) => Some(90.0),
            (Family::Signature, Chemistry::Lithium) => Some(1800.0),
            (Family::Workhorse, Chemistry::Alkaline) => Some(400.0),
            (Family::SentinelV, Chemistry::Alkaline) => Some(100.0),
            _ => None,
        };
        let (packs, pack_wh) = (battery.packs.unwrap_or(1), battery.pack_wh.or(usual_wh)?);
        let left_out: Vec<&str> = [
            ("number", battery.packs.is_none()),
            ("chemistry", battery.chemistry.is_none()),
            ("size", battery.pack_wh.is_none()),
        ]
        .into_iter()
        .filter_map(|(what, left_out)| left_out.then_some(what))
        .collect();
        let mut words = format!("{packs} x {pack_wh:.0} Wh {}", chemistry.name());
        if battery.usable_fraction < 1.0 {
            words += &format!(", {:.0} % usable", 100.0 * battery.usable_fraction);
        }
        match left_out.len() {
            0 => {}
            3 => words += " (assumed)",
            _ => words += &format!(" ({} assumed)", left_out.join(" and ")),
        }
        let usable_wh = f64::from(packs) * pack_wh * battery.usable_fraction;
        Some(Self { usable_wh, assumed: battery.pack_wh.is_none(), words })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct PowerDraw {
    pub mean_w: f64,
    pub assumed: bool,
    pub words: String,
}

impl PowerDraw {
    /// `duty` is the share of the time spent sampling; `forecast_w` is the instrument's own.
    pub fn of(
        family: Family,
        rate_hz: Option<f64>,
        duty: f64,
        forecast_w: Option<f64>,
        settings: &Settings,
    ) -> Option<Self> {
        let battery = &settings.battery;
        let draw = |mean_w, assumed, words| Some(Self { mean_w, assumed, words });
        if let Some(wh) = battery.wh_per_day {
            return draw(wh / 24.0, false, format!("{wh} Wh a day, as given"));
        }
        let (sampling_w, source) = match (battery.sampling_w, forecast_w, family) {
            (Some(watts), ..) => (watts, "as given"),
            (None, Some(watts), _) => {
                let words = format!("{watts:.2} W, the instrument's own forecast (assumed in mW)");
                return draw(watts, true, words);
            }
            (None, None, Family::Vector) if rate_hz.is_some_and(|hz| hz < 17.0) => {
                (VECTOR_16_HZ_W, "assumed")
            }
            (None, None, Family::Vector) => (VECTOR_FASTEST_W, "assumed"),
            (None, None, Family::Signature) => (SIGNATURE_W, "assumed"),
            (None, None, Family::Workhorse | Family::SentinelV) => return None,
        };
        let when = if duty < 1.0 {
            format!(" for {:.0} % of the time", 100.0 * duty)
        } else {
            String::new()
        };
        let mean_w = duty * sampling_w + (1.0 - duty) * battery.sleep_w;
        draw(mean_w, battery.sampling_w.is_none(), format!("{sampling_w} W ({source}){when}"))
    }
}

/// The supply voltages of a new and of an empty battery.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Volts {
    pub full: Option<f64>,
    pub empty: Option<f64>,
    /// `empty` is only recalled, so it may warn but never fail.
    pub empty_assumed: bool,
    spent_margin: f64,
}

impl Volts {
    pub fn of(family: Family, settings: &Settings) -> Self {
        let battery = &settings.battery;
        let (full, empty) = match (family, battery.chemistry) {
            (Family::Vector, Some(Chemistry::Alkaline)) => (Some(13.5), Some(9.0)),
            (Family::Vector, Some(Chemistry::LiIon)) => (Some(12.6), Some(9.0)),
            (Family::Vector, Some(Chemistry::Lithium) | None) => (Some(11.0), Some(9.0)),
            (Family::Signature, _) => (None, Some(12.0)),
            (Family::SentinelV, _) => (Some(18.0), Some(12.0)),
            (Family::Workhorse, _) => (None, None),
        };
        Self {
            full: battery.full_volts.or(full),
            empty: battery.empty_volts.or(empty),
            empty_assumed: battery.empty_volts.is_none() && family != Family::Vector,
            spent_margin: settings.limits.spent_margin_volts,
        }
    }

    pub fn is_spent(&self, volts: f64) -> bool {
        self.empty.is_some_and(|empty| volts < empty + self.spent_margin)
    }
}
