//! The NMEA 0183 sentences of a ship's position, speed and heading. WinRiver stores them without
//! their checksums, so one is tested only where it is present.

use super::navigation::{Navigation, Position};

impl Navigation {
    pub const M_S_A_KNOT: f32 = 1852.0 / 3600.0;

    /// The letter of a mode says that the values are not valid, were typed in, or were simulated.
    pub fn is_measured_mode(letter: u8) -> bool {
        matches!(letter, b'A' | b'D' | b'E' | b'F' | b'P' | b'R' | b' ' | 0)
    }

    /// Likewise for the quality of a GGA fix.
    pub fn is_measured_fix(quality: u8) -> bool {
        !matches!(quality, 0 | 7 | 8)
    }

    /// From the first GGA, GLL, RMC, VTG, HDT or THS sentence in `line`. `None` if there is none,
    /// or it is damaged, or its values were not measured.
    pub fn from_sentence(line: &[u8]) -> Option<Self> {
        let sentence = &line[memchr::memchr(b'$', line)? + 1..];
        let end = sentence.iter().position(|byte| b"*\r\n\0".contains(byte));
        let (body, rest) = sentence.split_at(end.unwrap_or(sentence.len()));
        if body.iter().any(|&byte| byte == b'$' || !(b' '..=b'~').contains(&byte)) {
            return None;
        }
        if rest.starts_with(b"*")
            && u8::from_str_radix(str::from_utf8(rest.get(1..3)?).ok()?, 16).ok()?
                != body.iter().fold(0, |sum, byte| sum ^ byte)
        {
            return None;
        }
        let body = str::from_utf8(body).ok()?;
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
        let is_measured =
            |at: usize| field(at).len() < 2 && field(at).bytes().all(Self::is_measured_mode);
        // Damage can cut a sentence short of its checksum, so a later field must follow those used.
        let read = match field(0).get(2..)? {
            "GGA" if fields.len() > 7 && Self::is_measured_fix(field(6).parse().ok()?) => {
                Self { position: position(2), ..none }
            }
            "GLL" if field(6) != "V" && is_measured(7) => Self { position: position(1), ..none },
            "RMC" if fields.len() > 9 && field(2) == "A" && is_measured(12) => {
                Self { position: position(3), velocity_m_s: velocity(7, 8), ..none }
            }
            "VTG" if fields.len() > 8 && is_measured(9) => {
                Self { velocity_m_s: velocity(5, 1), ..none }
            }
            "HDT" | "THS" if fields.len() > 2 && (field(2) == "T" || is_measured(2)) => {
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
    fn no_flipped_bit_and_no_cut_changes_what_is_read() {
        for body in [
            "GPVTG,10.0,T,,M,12.5,N,23.2,K,A",
            "HEHDT,271.5,T",
            "GPGGA,1,3330.0,S,07015.0,W,2,9,1.0",
        ] {
            let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
            let whole = format!("${body}*{sum:02X}\r\n").into_bytes();
            let truth = Navigation::from_sentence(&whole);
            assert!(truth.is_some());
            for (at, bit) in (0..whole.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
                let mut flipped = whole.clone();
                flipped[at] ^= 1 << bit;
                for damaged in [&flipped[..], &whole[..at]] {
                    let read = Navigation::from_sentence(damaged);
                    assert!(read.is_none() || read == truth, "{}", damaged.escape_ascii());
                }
            }
        }
    }

    #[test]
    fn damaged_and_invalid_sentences_say_nothing() {
        for sentence in [
            "$GPRMC,123519,A,4807.038,N,01131.000,E,122.4,084.4,230394,003.1,W*6A",
            "$GPGGA,1,3330.0,S,07015.0,W,0,0",
            "$GPVTG,54.7,T,,M,5.5,N,10.2,K,N",
            "$GPVTG,,T,,M,5.5,N,10.2,K,A",
            "$HEHDT,,T",
            "$GPVTG,54.7,T,,M,5.5,N,10.2,K,M",
            "$GPVTG,54.7,T,,M,5.5,N,10.2,K,S",
            "$GPGGA,1,3330.0,S,07015.0,W,7,9",
            "$GPGGA,1,3330.0,S,07015.0,W,8,9",
            "$GPGLL,3330.0,S,07015.0,W,1,A,S",
            "$GPRMC,1,A,4807.038,N,01131.000,E,22.4,84.4,230394,3.1,W,M",
            "$HETHS,271.5,S",
            "$GPVTG,54.7,T,,M,1$GPVTG,54.7,T,,M,12.5,N,23.2,K,A",
            "$",
            "$G*",
        ] {
            assert_eq!(read(sentence), None, "{sentence}");
        }
    }
}
