//! Sums over a mooring's windows, without those of its descent and ascent.
//!
//! A current can pull a mooring down, and those windows count. Only what follows shows whether a
//! change of depth was the ascent, so the sums from before it are kept until then.

use crate::model::{Stage, Time};

/// A mooring may wait at the surface for this long, before it sinks or after it has risen.
const HANDLING_S: f64 = 6.0 * 3600.0;
/// It is then at less than this share of its depth.
const SURFACE_SHARE: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub struct InPlace<T> {
    sums: T,
    /// Since when it has been in place, and at what pressure it last was.
    place: Option<(Time, f64)>,
    /// When it left that place, and the sums until then.
    left: Option<(Time, T)>,
    /// The sums of earlier times in the water.
    earlier: T,
}

impl<T: Clone> InPlace<T> {
    /// Takes the next window, and returns the sums to add it to, if it may count.
    pub fn step(&mut self, stage: Stage, time: Time, dbar: f64) -> Option<&mut T> {
        let is_recent = |since: Time| time.seconds_since(since) < HANDLING_S;
        match (stage, self.place, &self.left) {
            (Stage::InAir, ..) => {
                self.earlier = self.sums().clone();
                (self.sums, self.place, self.left) = (self.earlier.clone(), None, None);
                return None;
            }
            (Stage::Excluded, ..) | (Stage::ChangingDepth, None, _) => return None,
            (Stage::ChangingDepth, _, None) => self.left = Some((time, self.sums.clone())),
            (Stage::ChangingDepth, ..) => {}
            (_, Some((_, was_dbar)), Some((since, _)))
                if dbar < SURFACE_SHARE * was_dbar && is_recent(*since) => {}
            (_, Some((since, was_dbar)), Some(_))
                if was_dbar < SURFACE_SHARE * dbar && is_recent(since) =>
            {
                (self.sums, self.place, self.left) =
                    (self.earlier.clone(), Some((time, dbar)), None);
            }
            (_, place, _) => {
                (self.place, self.left) = (Some((place.map_or(time, |it| it.0), dbar)), None)
            }
        }
        Some(&mut self.sums)
    }

    pub fn sums(&self) -> &T {
        self.left.as_ref().map_or(&self.sums, |(_, before)| before)
    }
}

#[test]
fn only_the_way_down_and_up_is_left_out() {
    let counted = |windows: &[(char, f64)]| {
        let mut sums = InPlace::<String>::default();
        for (number, &(letter, dbar)) in windows.iter().enumerate() {
            let stage = match letter {
                '.' => Stage::InAir,
                'a'..='z' => Stage::ChangingDepth,
                _ => Stage::InPlace,
            };
            let time = Time::default().plus_seconds(300.0 * number as f64);
            sums.step(stage, time, dbar).into_iter().for_each(|all| all.push(letter));
        }
        sums.sums().clone()
    };
    let towed = [('.', 0.0), ('T', 2.0), ('d', 30.0), ('A', 50.0), ('k', 60.0), ('B', 70.0)];
    assert_eq!(counted(&towed), "AkB");
    let recovered = [('A', 50.0), ('u', 20.0), ('F', 2.0), ('o', 1.0), ('.', 0.0), ('R', 1.0)];
    assert_eq!(counted(&recovered[..3]), "A");
    assert_eq!(counted(&recovered), "AR");
}
