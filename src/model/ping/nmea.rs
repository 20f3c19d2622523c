//! The NMEA 0183 sentences of a ship's position, speed and heading. WinRiver stores them without
//! their checksums, so one is tested only where it is present.

use super::navigation::{Navigation, Position};

impl Navigation {
    pub const M_S_A_KNOT: f32 = 1852.0 / 3600.0;

    /// From the first GGA, GLL, RMC, VTG, HDT or THS sentence in `line`. `None` if there is none,
    /// or it is damaged, or it says that it is not valid.
    pub fn from_sentence(line: &[u8]) -> Option<Self> {
        let sentence = &line[memchr::memchr(b'$', line)? + 1..];
        let sentence =
            str::from_utf8(sentence.split(|byte| !(b' '..=b'~').contains(byte)).next()?).ok()?;
        let (body, checksum) =
            sentence.split_once('*').map_or((sentence, None), |(a, b)| (a, Some(b)));
        if let Some(stated) = checksum
            && u8::from_str_radix(stated.get(..2)?, 16).ok()?
                != body.bytes().fold(0, |sum, byte| sum ^ byte)
        {
            return None;
        }
        let fields: Vec<&str> = body.split(',').collect();
        let field = |at: usize| fields.get(at).map_or("", |field| field.trim());
        let number = |at: usize| field(at).parse::<f32>().ok().filter(|number| number.is_finite());
        let position = |at: usize| {
            Position::new(
                degrees(field(at), field(at + 1), ["N", "S"])?,
                degrees(field(at + 2), field(at + 3), ["E", "W"])?,
            )
        };
        let velocity = |knots: usize, course: usize| {
            Self::velocity(number(knots)? * Self::M_S_A_KNOT, number(course))
        };
        let none = Self::default();
        let read = match field(0).get(2..)? {
            "GGA" if number(6)? > 0.0 => Self { position: position(2), ..none },
            "GLL" if field(6) != "V" => Self { position: position(1), ..none },
            "RMC" if field(2) == "A" => {
                Self { position: position(3), velocity_m_s: velocity(7, 8), ..none }
            }
            "VTG" if field(9) != "N" => Self { velocity_m_s: velocity(5, 1), ..none },
            "HDT" | "THS" if field(2) != "V" => {
                Self { heading_deg: number(1).filter(|deg| (0.0..=360.0).contains(deg)), ..none }
            }
            _ => none,
        };
        (read != none).then_some(read)
    }
}

/// From `dddmm.mmm` and the letter of a hemisphere.
fn degrees(number: &str, letter: &str, [positive, negative]: [&str; 2]) -> Option<f64> {
    let number =
        number.parse::<f64>().ok().filter(|number| (0.0..60.0).contains(&(number % 100.0)))?;
    let degrees = (number / 100.0).floor() + number % 100.0 / 60.0;
    (letter == positive).then_some(degrees).or((letter == negative).then_some(-degrees))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(sentence: &str) -> Option<Navigation> {
        Navigation::from_sentence(sentence.as_bytes())
    }

    #[test]
    fn a_fix_gives_decimal_degrees_and_metres_a_second() {
        let fix = read("$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n")
            .unwrap();
        let (at, [east, north]) = (fix.position.unwrap(), fix.velocity_m_s.unwrap());
        assert!(
            (at.latitude_deg - 48.1173).abs() < 1e-7
                && (at.longitude_deg - 11.516_667).abs() < 1e-6
        );
        assert!((east - 11.469).abs() < 1e-3 && (north - 1.1245).abs() < 1e-3);
        let south_west = read("$GNGGA,1,3330.0,S,07015.0,W,2,9").unwrap().position;
        assert_eq!(south_west, Position::new(-33.5, -70.25));
        assert_eq!(read("$HEHDT,271.5,T").unwrap().heading_deg, Some(271.5));
    }

    #[test]
    fn damaged_and_invalid_sentences_say_nothing() {
        for sentence in [
            "$GPRMC,123519,A,4807.038,N,01131.000,E,122.4,084.4,230394,003.1,W*6A",
            "$GPGGA,1,3330.0,S,07015.0,W,0,0",
            "$GPVTG,54.7,T,,M,5.5,N,10.2,K,N",
            "$GPVTG,,T,,M,5.5,N,10.2,K,A",
            "$HEHDT,,T",
            "$",
            "$G*",
        ] {
            assert_eq!(read(sentence), None, "{sentence}");
        }
    }
}
