//! What a ship's own instruments say of its place and motion.

/// Decimal degrees, north and east positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Position {
    /// `None` for what is no place, and for the 0, 0 of a receiver without a fix.
    pub fn new(latitude_deg: f64, longitude_deg: f64) -> Option<Self> {
        let exists = latitude_deg.abs() <= 90.0 && longitude_deg.abs() <= 180.0;
        (exists && [latitude_deg, longitude_deg] != [0.0; 2])
            .then_some(Self { latitude_deg, longitude_deg })
    }

    /// Metres east and north of a place nearby, on the WGS 84 ellipsoid.
    pub fn metres_from(self, origin: Self) -> [f64; 2] {
        const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
        let (sin, cos) = self.latitude_deg.midpoint(origin.latitude_deg).to_radians().sin_cos();
        let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
        let across_m = EQUATOR_RADIUS_M / flattening.sqrt();
        let along_m = across_m * (1.0 - ECCENTRICITY_SQUARED) / flattening;
        let east_deg =
            (self.longitude_deg - origin.longitude_deg + 180.0).rem_euclid(360.0) - 180.0;
        [
            across_m * cos * east_deg.to_radians(),
            along_m * (self.latitude_deg - origin.latitude_deg).to_radians(),
        ]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Navigation {
    pub position: Option<Position>,
    /// Over the ground, toward true east and north.
    pub velocity_m_s: Option<[f32; 2]>,
    /// Of the bow.
    pub heading_deg: Option<f32>,
}

impl Navigation {
    /// From a speed and a true course. A receiver at rest may give no course.
    pub fn velocity(speed_m_s: f32, course_deg: Option<f32>) -> Option<[f32; 2]> {
        const AT_REST_M_S: f32 = 0.1;
        let Some(course_deg) = course_deg else {
            return (speed_m_s.abs() < AT_REST_M_S).then_some([0.0; 2]);
        };
        let (sin, cos) = course_deg.to_radians().sin_cos();
        (speed_m_s.abs() < 50.0 && sin.is_finite()).then_some([speed_m_s * sin, speed_m_s * cos])
    }

    /// The last position, and the mean velocity and heading.
    pub fn merged(readings: impl IntoIterator<Item = Self>) -> Self {
        let (mut position, mut velocity, mut bow) = (None, [0.0; 3], None);
        for reading in readings {
            position = reading.position.or(position);
            if let Some([east, north]) = reading.velocity_m_s {
                velocity = [velocity[0] + east, velocity[1] + north, velocity[2] + 1.0];
            }
            if let Some((sin, cos)) = reading.heading_deg.map(|deg| deg.to_radians().sin_cos()) {
                let (east, north) = bow.unwrap_or((0.0, 0.0));
                bow = Some((east + sin, north + cos));
            }
        }
        let [east, north, count] = velocity;
        Self {
            position,
            velocity_m_s: (count > 0.0).then(|| [east / count, north / count]),
            heading_deg: bow
                .map(|(east, north): (f32, f32)| east.atan2(north).to_degrees().rem_euclid(360.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_has_its_tabulated_length_across_the_date_line_too() {
        let [from, to] = [(44.5, 179.5), (45.5, -179.5)]
            .map(|(north, east)| Position::new(north, east).unwrap());
        let [east_m, north_m] = to.metres_from(from);
        assert!((east_m - 78_847.0).abs() < 2.0 && (north_m - 111_132.0).abs() < 2.0);
    }

    #[test]
    fn headings_on_both_sides_of_north_average_to_north() {
        let readings =
            [358.0, 4.0].map(|deg| Navigation { heading_deg: Some(deg), ..Navigation::default() });
        assert!((Navigation::merged(readings).heading_deg.unwrap() - 1.0).abs() < 1e-3);
    }
}
