//! The one table of the figures that a window gives. Data files, the text table, plots, screens and
//! `docs/figures.md` follow from it.

use super::point_window::PointWindow;
use super::window::Window;

#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// In data files, as the CF conventions spell it.
    pub cf: &'static str,
    /// For people, after the value is multiplied by `scale`.
    pub shown: &'static str,
    pub scale: f64,
    /// On a screen; `None` for a power of ten.
    pub decimals: Option<usize>,
}

const fn unit(cf: &'static str, shown: &'static str, decimals: Option<usize>) -> Unit {
    Unit { cf, shown, scale: 1.0, decimals }
}

const SPEED: Unit = unit("m s-1", "m/s", Some(2));
const ANGLE: Unit = unit("degree", "°", Some(0));
const SHEAR: Unit = unit("s-1", "1/s", None);
const ENERGY: Unit = unit("m2 s-2", "m²/s²", None);
const RATE: Unit = unit("W kg-1", "W/kg", None);
pub const DENSITY: Unit = unit("m2 s-2 Hz-1", "m²/s²/Hz", None);
const LENGTH: Unit = unit("m", "m", Some(2));
const PERIOD: Unit = unit("s", "s", Some(1));
const NUMBER: Unit = unit("1", "", Some(2));
const PERCENT: Unit = unit("percent", "%", Some(0));
const SHARE: Unit = Unit { scale: 100.0, ..unit("1", "%", Some(1)) };
const TEXT: Unit = unit("", "", None);

/// How the standard error of a cell's figure becomes an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    /// The figure has no standard error.
    Unknown,
    /// The same distance to either side.
    Even,
    /// The same, but not below zero.
    NotNegative,
    /// The same factor to either side.
    Logarithmic,
}

/// What a window holds for a figure.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// NaN if there is none.
    Number(f64),
    Count(usize),
    Text(Option<String>),
}

macro_rules! values {
    ($($field:ty: $convert:expr,)*) => {$(
        impl From<$field> for Value {
            fn from(field: $field) -> Self {
                ($convert as fn($field) -> Self)(field)
            }
        }
    )*};
}

values! {
    f64: Self::Number,
    Option<f64>: (|number| Self::Number(number.unwrap_or(f64::NAN))),
    usize: Self::Count,
    bool: (|is| Self::Count(is.into())),
}

/// After its name, unit and long name, a row may have, in this order:
///
/// - `label "..."`: its name on a screen, if that differs.
/// - `window[..]`: its field in the windows of every instrument.
/// - `point[..]`: its field in a `PointDetail`. A `?` may follow a part that can be missing.
/// - `words[..]`: a field of a `PointWindow` that is written as text.
/// - `interval[..]`: the field of a `PointDetail` that holds its 95 % interval.
/// - `cells(Spread "...")`: a profiler gives it for each cell, with that long name if it differs.
macro_rules! quantities {
    ($($variant:ident $name:literal $unit:ident $long_name:literal $(label $label:literal)?
        $(window[$($shared:tt)*])? $(point[$($point:tt)*])? $(words[$($words:tt)*])?
        $(interval[$interval:ident])? $(cells($spread:ident $($of_cell:literal)?))?;)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Quantity {
            $($variant,)*
        }

        const TABLE: &[Description] = &[$(Description {
            quantity: Quantity::$variant,
            name: $name,
            unit: $unit,
            long_name: $long_name,
            label: [$($label,)? $name][0],
            field: concat!($(stringify!($($shared)*),)? $(stringify!($($point)*),)? $(stringify!($($words)*),)?),
            cells: [$(Some((Spread::$spread, [$($of_cell,)? $long_name][0])),)? None][0],
        },)*];

        impl Quantity {
            /// `None` unless the windows of every instrument have this figure.
            pub(super) fn of_any<Detail, Why>(self, window: &Window<Detail, Why>) -> Option<Value> {
                match self {
                    $($(Self::$variant => Some(window.$($shared)*.into()),)?)*
                    _ => None,
                }
            }

            fn of_point_alone(self, window: &PointWindow) -> Option<Value> {
                match self {
                    $($(Self::$variant => Some(window.detail.$($point)*.into()),)?)*
                    $($(Self::$variant => Some(Value::Text(window.$($words)*.map(|it| it.to_string()))),)?)*
                    _ => None,
                }
            }

            /// `None` for a figure that never has an interval, and NaN where this window has none.
            pub fn interval(self, window: &PointWindow) -> Option<[f64; 2]> {
                match self {
                    $($(Self::$variant => Some(window.detail.$interval.unwrap_or([f64::NAN; 2])),)?)*
                    _ => None,
                }
            }
        }
    };
}

struct Description {
    quantity: Quantity,
    name: &'static str,
    unit: Unit,
    long_name: &'static str,
    label: &'static str,
    /// As the row spells it; empty if a point instrument does not give the figure.
    field: &'static str,
    cells: Option<(Spread, &'static str)>,
}

// The order is that of the columns in data files.
quantities! {
    Speed "speed" SPEED "speed of the mean horizontal flow" window[speed] cells(NotNegative);
    Direction "direction" ANGLE "direction toward which the water flows" label "toward" window[direction_deg] cells(Even);
    East "east" SPEED "mean eastward velocity" window[mean_enu[0]] cells(Even);
    North "north" SPEED "mean northward velocity" window[mean_enu[1]] cells(Even);
    Up "up" SPEED "mean upward velocity" window[mean_enu[2]] cells(Even);
    ShearU "shear_u" SHEAR "vertical shear of u" label "du/dz" cells(Even);
    ShearV "shear_v" SHEAR "vertical shear of v" label "dv/dz" cells(Even);
    Uu "uu" ENERGY "variance of u" window[variance[0]] cells(NotNegative);
    Vv "vv" ENERGY "variance of v" window[variance[1]] cells(NotNegative);
    Ww "ww" ENERGY "variance of w" window[variance[2]] cells(NotNegative);
    Uv "uv" ENERGY "covariance of u and v" window[stress[0]] cells(Even);
    Uw "uw" ENERGY "covariance of u and w" window[stress[1]] cells(Even "covariance of u and w, from five beams if there are five");
    Vw "vw" ENERGY "covariance of v and w" window[stress[2]] cells(Even "covariance of v and w, from five beams if there are five");
    PositiveDefinite "positive_definite" NUMBER "1 if the stress tensor is positive definite, else 0" cells(Unknown);
    Tke "tke" ENERGY "turbulent kinetic energy" label "TKE" window[tke] cells(NotNegative "turbulent kinetic energy, from five beams if there are five");
    CoherentTke "coherent_tke" ENERGY "mean coherent turbulent kinetic energy" point[coherent_tke];
    UwFourBeam "uw_four_beam" ENERGY "covariance of u and w from the slanted beams alone" cells(Even);
    VwFourBeam "vw_four_beam" ENERGY "covariance of v and w from the slanted beams alone" cells(Even);
    TkeFourBeam "tke_four_beam" ENERGY "turbulent kinetic energy from the slanted beams alone" cells(NotNegative);
    Intensity "intensity" SHARE "turbulence intensity, noise included" window[intensity] cells(NotNegative);
    IntensityCorrected "intensity_corrected" SHARE "turbulence intensity, noise removed" label "less noise" window[intensity_corrected] cells(NotNegative);
    Epsilon "epsilon" RATE "dissipation, fitted through the response of the instrument" label "dissipation" window[epsilon] interval[epsilon_interval] cells(Logarithmic "dissipation from the vertical beam's spectrum, noise removed");
    EpsilonPaper "epsilon_paper" RATE "dissipation as Kilcher et al. (2017) compute it" label "paper" window[epsilon_paper] cells(Logarithmic "dissipation from the flattest part of the vertical beam's compensated spectrum");
    EpsilonStructure "epsilon_structure" RATE "dissipation from the three-term structure functions of all beams" label "structure" cells(Logarithmic);
    EpsilonStructurePaper "epsilon_structure_paper" RATE "dissipation from the two-term structure functions of all beams" cells(Logarithmic);
    EpsilonBeam1 "epsilon_structure_1" RATE "dissipation from the structure function of beam 1" cells(Logarithmic);
    EpsilonBeam2 "epsilon_structure_2" RATE "dissipation from the structure function of beam 2" cells(Logarithmic);
    EpsilonBeam3 "epsilon_structure_3" RATE "dissipation from the structure function of beam 3" cells(Logarithmic);
    EpsilonBeam4 "epsilon_structure_4" RATE "dissipation from the structure function of beam 4" cells(Logarithmic);
    EpsilonBeam5 "epsilon_structure_5" RATE "dissipation from the structure function of beam 5" cells(Logarithmic);
    Production "production" RATE "shear production" cells(Even);
    Imbalance "imbalance" RATE "production minus dissipation" cells(Even);
    Noise "doppler_noise" SPEED "Doppler noise along a slanted beam" label "beams 1-4" cells(NotNegative);
    NoiseVertical "doppler_noise_vertical" SPEED "Doppler noise along the vertical beam" label "beam 5" cells(NotNegative);
    ShearLimit "shear_noise_limit" SHEAR "standard error of the shear from Doppler noise alone" cells(Unknown);
    StressLimit "stress_noise_limit" ENERGY "standard error of uw and vw from Doppler noise alone" cells(Unknown);
    ProductionLimit "production_noise_limit" RATE "standard error of production from Doppler noise alone" cells(Unknown);
    Amplitude "amplitude" NUMBER "mean echo amplitude in counts" cells(Unknown);
    Correlation "correlation" PERCENT "mean correlation as a share of full scale" cells(Unknown);
    Slope "slope" NUMBER "slope of the inertial range, fitted freely" point[slope];
    NoiseFloorU "noise_floor_u" DENSITY "noise floor of u in the flow frame" point[noise_floor[0]];
    NoiseU "doppler_noise_u" SPEED "Doppler noise of u in the flow frame" point[doppler_noise[0]];
    NoiseFloorV "noise_floor_v" DENSITY "noise floor of v in the flow frame" point[noise_floor[1]];
    NoiseV "doppler_noise_v" SPEED "Doppler noise of v in the flow frame" point[doppler_noise[1]];
    NoiseFloorW "noise_floor_w" DENSITY "noise floor of w in the flow frame" point[noise_floor[2]];
    NoiseW "doppler_noise_w" SPEED "Doppler noise of w in the flow frame" point[doppler_noise[2]];
    HeadSpeed "head_speed" SPEED "root mean square of the head's own speed" point[head_speed];
    EnergyRatio "energy_ratio" NUMBER "corrected over measured energy at 0.1-1 Hz" point[energy_ratio];
    WrongGeometry "wrong_geometry" NUMBER "1 if the correction adds energy, else 0" point[wrong_geometry];
    MaskedBins "masked_bins" NUMBER "spectral bins masked for head motion" point[masked_bins];
    AddedBins "added_bins" NUMBER "spectral bins to which the correction added energy" point[added_bins];
    BadFraction "bad_fraction" SHARE "share of the samples rejected or lost" label "bad pings" window[bad_fraction] cells(Unknown "share of the pings that give no velocity");
    InterferenceFraction "interference_fraction" SHARE "share of the pings with one beam's echo above the others'" label "loud beam" cells(Unknown);
    ImuInterpolated "imu_interpolated" NUMBER "samples whose IMU reading was interpolated" point[imu_interpolated];
    Refused "refused" TEXT "why there are no figures" words[refused];
    Uncorrected "uncorrected" TEXT "why there is no motion correction" words[detail.uncorrected];
    EpsilonReason "epsilon_reason" TEXT "why there is no epsilon" words[epsilon_reason];
    EpsilonQuality "epsilon_quality" TEXT "good, rough or suspect" words[detail.epsilon_quality];
    EpsilonU "epsilon_u" RATE "dissipation from u alone" point[epsilon_by_component[0]];
    EpsilonV "epsilon_v" RATE "dissipation from v alone" point[epsilon_by_component[1]];
    EpsilonW "epsilon_w" RATE "dissipation from w alone" point[epsilon_by_component[2]];
    Isotropy "isotropy" NUMBER "horizontal over vertical inertial range" point[isotropy];
    TurbulentUu "turbulent_uu" ENERGY "uu of the turbulence: levelled, without waves and noise" point[turbulence?.variance[0]];
    TurbulentVv "turbulent_vv" ENERGY "vv of the turbulence: levelled, without waves and noise" point[turbulence?.variance[1]];
    TurbulentWw "turbulent_ww" ENERGY "ww of the turbulence: levelled, without waves and noise" point[turbulence?.variance[2]];
    TurbulentUv "turbulent_uv" ENERGY "uv of the turbulence: levelled, without waves and noise" label "uv" point[turbulence?.stress[0]];
    TurbulentUw "turbulent_uw" ENERGY "uw of the turbulence: levelled, without waves and noise" label "uw" point[turbulence?.stress[1]];
    TurbulentVw "turbulent_vw" ENERGY "vw of the turbulence: levelled, without waves and noise" label "vw" point[turbulence?.stress[2]];
    TurbulentTke "turbulent_tke" ENERGY "tke of the turbulence: levelled, without waves and noise" label "turbulence" point[turbulence?.tke];
    LevelledBy "levelled_by" ANGLE "upward angle of the levelled axes" point[levelled_by_deg];
    WaveShare "wave_share" SHARE "share of the variance that is waves" point[waves?.share];
    WaveHeight "wave_height" LENGTH "significant wave height" label "wave height" point[waves?.significant_height_m];
    WavePeriod "wave_period" PERIOD "peak wave period" point[waves?.peak_period_s];
    WaveDirection "wave_direction" ANGLE "direction toward which the waves travel" point[waves?.toward_deg];
    HeadHeight "head_height" LENGTH "height above the bed behind wave_height: as given, or else estimated from the orbits" point[waves?.head_height_m];
    Unwrapped "unwrapped" NUMBER "samples in which a phase wrap was undone" point[unwrapped];
    ResidualMotionShare "residual_motion_share" SHARE "share of the TKE that is motion which the correction left; the turbulent figures leave it out" point[residual_motion_share];
}

/// Each figure's place among those of a cell, which keeps no room for the others; and their number.
const PLACES: ([usize; TABLE.len()], usize) = {
    let (mut places, mut count, mut row) = ([usize::MAX; TABLE.len()], 0, 0);
    while row < TABLE.len() {
        if TABLE[row].cells.is_some() {
            (places[row], count) = (count, count + 1);
        }
        row += 1;
    }
    (places, count)
};

impl Quantity {
    pub(super) const IN_A_CELL: usize = PLACES.1;
    pub const MEAN_ENU: [Self; 3] = [Self::East, Self::North, Self::Up];
    pub const VARIANCES: [Self; 3] = [Self::Uu, Self::Vv, Self::Ww];
    pub const STRESSES: [Self; 3] = [Self::Uv, Self::Uw, Self::Vw];
    pub const TURBULENT_STRESSES: [Self; 3] =
        [Self::TurbulentUv, Self::TurbulentUw, Self::TurbulentVw];
    pub const EPSILON_BEAMS: [Self; 5] = [
        Self::EpsilonBeam1,
        Self::EpsilonBeam2,
        Self::EpsilonBeam3,
        Self::EpsilonBeam4,
        Self::EpsilonBeam5,
    ];

    /// The figures of a point instrument's window.
    pub fn of_points() -> impl Iterator<Item = Self> {
        TABLE.iter().filter(|row| !row.field.is_empty()).map(|row| row.quantity)
    }

    /// The figures of a profiler's cell.
    pub fn of_cells() -> impl Iterator<Item = Self> {
        TABLE.iter().filter(|row| row.cells.is_some()).map(|row| row.quantity)
    }

    pub fn of_point(self, window: &PointWindow) -> Value {
        self.of_any(window).or_else(|| self.of_point_alone(window)).unwrap_or(f64::NAN.into())
    }

    /// Among [`Self::of_cells`].
    pub fn place_in_cell(self) -> usize {
        PLACES.0[self as usize]
    }

    /// Its name in data files.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].name
    }

    pub fn unit(self) -> Unit {
        TABLE[self as usize].unit
    }

    pub fn label(self) -> &'static str {
        TABLE[self as usize].label
    }

    pub fn long_name(self) -> &'static str {
        TABLE[self as usize].long_name
    }

    pub fn long_name_in_cell(self) -> &'static str {
        TABLE[self as usize].cells.map_or(self.long_name(), |(_, long_name)| long_name)
    }

    pub fn spread(self) -> Spread {
        TABLE[self as usize].cells.map_or(Spread::Unknown, |(spread, _)| spread)
    }

    /// Where a point instrument's window has it in JSON, such as `turbulence.stress[1]`.
    #[cfg(test)]
    pub fn json_key(self) -> String {
        TABLE[self as usize].field.replace([' ', '?'], "").replace("detail.", "")
    }

    /// Its CF standard name, where the table has one.
    pub fn standard_name(self) -> Option<&'static str> {
        match self {
            Self::Speed => Some("sea_water_speed"),
            Self::Direction => Some("sea_water_velocity_to_direction"),
            Self::East => Some("eastward_sea_water_velocity"),
            Self::North => Some("northward_sea_water_velocity"),
            Self::Up => Some("upward_sea_water_velocity"),
            Self::Tke => Some("specific_turbulent_kinetic_energy_of_sea_water"),
            Self::Epsilon => Some("specific_turbulent_kinetic_energy_dissipation_in_sea_water"),
            Self::WaveHeight => Some("sea_surface_wave_significant_height"),
            Self::WaveDirection => Some("sea_surface_wave_to_direction"),
            _ => None,
        }
    }
}
