//! The battery's energy, voltages and load: as given, or else a default that is labelled assumed.

use crate::model::settings::Chemistry;
use crate::model::{Family, Settings};

#[derive(Clone, Debug, PartialEq)]
pub struct Energy {
    pub usable_wh: f64,
    pub assumed: bool,
    pub words: String,
}

impl Energy {
    pub fn of(family: Family, settings: &Settings) -> Option<Self> {
        let battery = &settings.battery;
        let chemistry = battery.chemistry.unwrap_or(Chemistry::Alkaline);
        let usual = family.power.pack_wh.iter().find(|pack| pack.0 == chemistry);
        let usual_wh = usual.map(|&(_, wh)| wh);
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
        let (sampling_w, source) = match (battery.sampling_w, forecast_w) {
            (Some(watts), _) => (watts, "as given"),
            (None, Some(watts)) => {
                let words = format!("{watts:.2} W, the instrument's own forecast (assumed in mW)");
                return draw(watts, true, words);
            }
            (None, None) => ((family.power.sampling_w)(rate_hz)?, "assumed"),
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
    /// `empty` is not confirmed, so it may warn but never fail.
    pub empty_assumed: bool,
    spent_margin: f64,
}

impl Volts {
    pub fn of(family: Family, settings: &Settings) -> Self {
        let (battery, power) = (&settings.battery, &family.power);
        Self {
            full: battery.full_volts.or((power.full_volts)(battery.chemistry)),
            empty: battery.empty_volts.or(power.empty_volts),
            empty_assumed: battery.empty_volts.is_none() && !power.empty_volts_confirmed,
            spent_margin: settings.limits.spent_margin_volts,
        }
    }

    pub fn is_spent(&self, volts: f64) -> bool {
        self.empty.is_some_and(|empty| volts < empty + self.spent_margin)
    }
}
