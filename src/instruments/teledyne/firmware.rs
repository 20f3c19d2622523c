//! What a firmware's version says of the instrument that runs it.

/// How the result of the built-in test is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelfTest {
    WorkhorseBits,
    SentinelCodes,
    PathfinderCodes,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Firmware {
    /// `None` for a version that is not known.
    pub model: Option<&'static str>,
    pub self_test: SelfTest,
    /// Other models leave zeros or arbitrary bytes in its place.
    pub has_error_word: bool,
    /// The heading is always the ship's.
    pub lacks_compass: bool,
    pub is_phased_array: bool,
}

impl Firmware {
    #[inline]
    pub fn of(version: u8) -> Self {
        use SelfTest::*;
        let (model, self_test) = match version {
            8 | 16 | 43 | 50..=52 => (Some("Workhorse"), WorkhorseBits),
            10 => (Some("Rio Grande"), WorkhorseBits),
            19 => (Some("Workhorse Navigator"), WorkhorseBits),
            47 | 66 => (Some("Sentinel V"), SentinelCodes),
            34 => (Some("Explorer"), PathfinderCodes),
            67 => (Some("Pathfinder"), PathfinderCodes),
            14 | 23 => (Some("Ocean Surveyor"), Unknown),
            31 => (Some("StreamPro"), Unknown),
            44 => (Some("RiverRay"), Unknown),
            56 => (Some("RiverPro"), Unknown),
            _ => (None, Unknown),
        };
        Self {
            model,
            self_test,
            has_error_word: self_test == WorkhorseBits && version != 10,
            lacks_compass: matches!(version, 14 | 23),
            is_phased_array: matches!(version, 14 | 23 | 34 | 44 | 67),
        }
    }
}
