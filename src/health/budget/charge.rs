//! How much of a new pack's charge its voltage shows to be left, by its chemistry.

use crate::health::instrument_view::InstrumentView;
use crate::model::Supply;
use crate::model::finding::Advice;
use crate::model::settings::Chemistry;

/// A new pack under load reads this share of its voltage, or more.
const NEW_SHARE: f64 = 0.98;
/// Of its full voltage, a Li-ion pack is empty at 3.55 V a cell out of 4.2.
const LI_ION_EMPTY_SHARE: f64 = 0.845;
/// Lithium keeps above this share of its voltage until it is nearly empty.
const LITHIUM_PLATEAU_SHARE: f64 = 0.9;
const LITHIUM_LEFT_OFF_PLATEAU: f64 = 0.02;
/// In a longer record the voltage at the start counts, and the energy is counted from there.
const DECK_RECORD_S: f64 = 3600.0;

/// Of packs that are not new.
pub struct Charge {
    pub share: f64,
    /// It rests on a voltage or a chemistry that was not given.
    pub assumed: bool,
    pub words: String,
    pub advice: Advice,
}

impl Charge {
    /// `None` where the packs read as new, or nothing is read.
    pub fn of(view: &InstrumentView) -> Option<Self> {
        let (battery, power) = (&view.settings.battery, &view.family()?.power);
        let chemistry = battery.chemistry.unwrap_or(Chemistry::Alkaline);
        let full = battery.full_volts.or((power.full_volts)(Some(chemistry)))?;
        let empty = battery.empty_volts.or(power.empty_volts)?;
        let at_start = view
            .history
            .first()
            .map(|mark| mark.volts)
            .filter(|_| view.history.span_s() > DECK_RECORD_S);
        let volts = battery
            .measured_volts
            .or(at_start)
            .or(view.supply().map(|supply| supply.volts().into()))?;
        let between = |empty: f64| (volts - empty) / (NEW_SHARE * full - empty).max(0.1);
        let share = match chemistry {
            Chemistry::Alkaline => between(empty),
            Chemistry::LiIon => between(empty.max(LI_ION_EMPTY_SHARE * full)),
            Chemistry::Lithium if volts < LITHIUM_PLATEAU_SHARE * full => LITHIUM_LEFT_OFF_PLATEAU,
            Chemistry::Lithium => 1.0,
        };
        let share = Some(share).filter(|&share| share < 0.97)?.max(0.001);
        let is_transmit = battery.measured_volts.is_none()
            && matches!(view.supply(), Some(Supply::TransmitVolts(_)));
        let doubt = match () {
            () if is_transmit => Some(Advice::give(
                "That is the transmit voltage: measure the pack with a meter, and",
                "battery.measured_volts",
            )),
            () if battery.chemistry.is_none() && power.pack_wh.len() > 1 => {
                Some(Advice::give("If they are not alkaline,", "battery.chemistry"))
            }
            () if battery.full_volts.is_none() && !power.empty_volts_confirmed => {
                Some(Advice::give(
                    format!("If a new pack gives less than {full} V,"),
                    "battery.full_volts",
                ))
            }
            () => None,
        };
        let words = format!(
            "{volts:.1} V leaves about {:.0} % in {} packs, which give {full} V when new",
            100.0 * share,
            chemistry.name()
        );
        let (assumed, doubt) = (doubt.is_some(), doubt.unwrap_or_default());
        let advice = format!("{words}. Fit new packs. {}", doubt.words);
        Some(Self { share, assumed, advice: Advice::new(advice.trim_end(), doubt.remedies), words })
    }
}
