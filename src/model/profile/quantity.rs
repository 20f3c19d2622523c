//! The quantities that a window gives for each cell.

macro_rules! quantities {
    ($($variant:ident $name:literal $units:literal $uncertain:literal $long_name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Quantity {
            $($variant,)*
        }

        impl Quantity {
            pub const COUNT: usize = [$($name,)*].len();
            pub const ALL: [Self; Self::COUNT] = [$(Self::$variant,)*];

            /// Its name in every output.
            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }

            /// As the CF conventions spell them.
            pub fn units(self) -> &'static str {
                [$($units,)*][self as usize]
            }

            pub fn has_uncertainty(self) -> bool {
                [$($uncertain,)*][self as usize]
            }

            pub fn long_name(self) -> &'static str {
                [$($long_name,)*][self as usize]
            }
        }
    };
}

quantities! {
    Speed "speed" "m s-1" true "speed of the mean horizontal flow",
    Direction "direction" "degree" true "direction toward which the water flows",
    East "east" "m s-1" true "mean eastward velocity",
    North "north" "m s-1" true "mean northward velocity",
    Up "up" "m s-1" true "mean upward velocity",
    ShearU "shear_u" "s-1" true "vertical shear of u",
    ShearV "shear_v" "s-1" true "vertical shear of v",
    Uu "uu" "m2 s-2" true "variance of u",
    Vv "vv" "m2 s-2" true "variance of v",
    Ww "ww" "m2 s-2" true "variance of w",
    Uv "uv" "m2 s-2" true "covariance of u and v",
    Uw "uw" "m2 s-2" true "covariance of u and w, from five beams if there are five",
    Vw "vw" "m2 s-2" true "covariance of v and w, from five beams if there are five",
    PositiveDefinite "positive_definite" "1" false "1 if the stress tensor is positive definite, else 0",
    Tke "tke" "m2 s-2" true "turbulent kinetic energy, from five beams if there are five",
    UwFourBeam "uw_four_beam" "m2 s-2" true "covariance of u and w from the slanted beams alone",
    VwFourBeam "vw_four_beam" "m2 s-2" true "covariance of v and w from the slanted beams alone",
    TkeFourBeam "tke_four_beam" "m2 s-2" true "turbulent kinetic energy from the slanted beams alone",
    Intensity "intensity" "1" true "turbulence intensity, noise included",
    IntensityCorrected "intensity_corrected" "1" true "turbulence intensity, noise removed",
    Epsilon "epsilon" "W kg-1" true "dissipation from the vertical beam's spectrum, noise removed",
    EpsilonPaper "epsilon_paper" "W kg-1" true "dissipation from the flattest part of the vertical beam's compensated spectrum",
    EpsilonStructure "epsilon_structure" "W kg-1" true "dissipation from the three-term structure functions of all beams",
    EpsilonStructurePaper "epsilon_structure_paper" "W kg-1" true "dissipation from the two-term structure functions of all beams",
    EpsilonBeam1 "epsilon_structure_1" "W kg-1" true "dissipation from the structure function of beam 1",
    EpsilonBeam2 "epsilon_structure_2" "W kg-1" true "dissipation from the structure function of beam 2",
    EpsilonBeam3 "epsilon_structure_3" "W kg-1" true "dissipation from the structure function of beam 3",
    EpsilonBeam4 "epsilon_structure_4" "W kg-1" true "dissipation from the structure function of beam 4",
    EpsilonBeam5 "epsilon_structure_5" "W kg-1" true "dissipation from the structure function of beam 5",
    Production "production" "W kg-1" true "shear production",
    Imbalance "imbalance" "W kg-1" true "production minus dissipation",
    Noise "doppler_noise" "m s-1" true "Doppler noise along a slanted beam",
    NoiseVertical "doppler_noise_vertical" "m s-1" true "Doppler noise along the vertical beam",
    ShearLimit "shear_noise_limit" "s-1" false "standard error of the shear from Doppler noise alone",
    StressLimit "stress_noise_limit" "m2 s-2" false "standard error of uw and vw from Doppler noise alone",
    ProductionLimit "production_noise_limit" "W kg-1" false "standard error of production from Doppler noise alone",
    Amplitude "amplitude" "1" false "mean echo amplitude in counts",
    Correlation "correlation" "percent" false "mean correlation as a share of full scale",
    BadFraction "bad_fraction" "1" false "share of the pings that give no velocity",
    InterferenceFraction "interference_fraction" "1" false "share of the pings with one beam's echo above the others'",
}

impl Quantity {
    pub const MEAN_ENU: [Self; 3] = [Self::East, Self::North, Self::Up];
    pub const VARIANCES: [Self; 3] = [Self::Uu, Self::Vv, Self::Ww];
    pub const STRESSES: [Self; 3] = [Self::Uv, Self::Uw, Self::Vw];
    pub const EPSILON_BEAMS: [Self; 5] = [
        Self::EpsilonBeam1,
        Self::EpsilonBeam2,
        Self::EpsilonBeam3,
        Self::EpsilonBeam4,
        Self::EpsilonBeam5,
    ];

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
            _ => None,
        }
    }
}
