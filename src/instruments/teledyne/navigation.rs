//! The navigation that VmDas and WinRiver add to an ensemble.

use super::ensemble::{self, Blocks, FIRST_SENTENCE, LAST_SENTENCE, WINRIVER_NAVIGATION};
use crate::instruments::bytes::{f32_at, i16_at, i32_at, u16_at, u32_at};
use crate::model::ping::{Navigation, Position};

#[inline]
pub fn read(record: &[u8], blocks: &Blocks) -> Navigation {
    if blocks.vmdas.len() >= 68 {
        vmdas(blocks.vmdas)
    } else if blocks.winriver.is_empty() {
        Navigation::default()
    } else {
        winriver(record)
    }
}

fn vmdas(block: &[u8]) -> Navigation {
    let valid = |bit: u8| u16_at(block, 46) >> bit & 1 != 0;
    let angle_deg = |at| f32::from(u16_at(block, at)) * (360.0 / 65536.0);
    let m_s = |at| f32::from(i16_at(block, at)) / 1000.0;
    let fix = |at: usize| {
        let degrees = |at| f64::from(i32_at(block, at)) * 180.0 / 2_f64.powi(31);
        Position::new(degrees(at), degrees(at + 4)).filter(|_| valid(1))
    };
    let north_then_east =
        |bit, at: usize| (valid(bit) && block.len() >= at + 4).then(|| [m_s(at + 2), m_s(at)]);
    let along = |speed, course| Navigation::velocity(m_s(speed), Some(angle_deg(course)));
    let between_fixes = || {
        let seconds = f64::from(u32_at(block, 22).checked_sub(u32_at(block, 6))?) / 1e4;
        (seconds >= 1.0).then_some(fix(26)?.metres_from(fix(14)?).map(|m| (m / seconds) as f32))
    };
    // What is made good reads 0 until there has been a fix before.
    let made_good = north_then_east(13, 86)
        .or(along(40, 42).filter(|_| valid(6)))
        .filter(|&m_s| m_s != [0.0; 2]);
    let velocity_m_s = north_then_east(11, 78).or(along(34, 36).filter(|_| valid(2) && valid(4)));
    Navigation {
        position: fix(26),
        velocity_m_s: velocity_m_s.or(made_good).or_else(between_fixes),
        heading_deg: valid(8).then(|| angle_deg(66)),
    }
}

/// There is a block for each sentence since the ensemble before, and a copy of the last as text.
fn winriver(record: &[u8]) -> Navigation {
    let blocks: Vec<&[u8]> = ensemble::last_to_first(record).collect();
    let of = |ids: std::ops::RangeInclusive<u16>| {
        blocks.iter().rev().filter(move |block| ids.contains(&u16_at(block, 0)))
    };
    let each = Navigation::merged(
        of(WINRIVER_NAVIGATION..=WINRIVER_NAVIGATION).filter_map(|block| sentence(block)),
    );
    let as_text = Navigation::merged(
        of(FIRST_SENTENCE..=LAST_SENTENCE)
            .filter_map(|block| Navigation::from_sentence(text(block, 2, 4)?)),
    );
    Navigation {
        position: each.position.or(as_text.position),
        velocity_m_s: each.velocity_m_s.or(as_text.velocity_m_s),
        heading_deg: each.heading_deg.or(as_text.heading_deg),
    }
}

/// By its stated length, since the last block is followed by the ensemble's spare bytes.
fn text(block: &[u8], length_at: usize, start: usize) -> Option<&[u8]> {
    let rest = block.get(start..)?;
    Some(rest.get(..u16_at(block, length_at).into()).filter(|it| !it.is_empty()).unwrap_or(rest))
}

fn sentence(block: &[u8]) -> Option<Navigation> {
    const GGA: u16 = 104;
    const VTG: u16 = 105;
    const HDT: u16 = 107;
    let body = text(block, 4, 14)?;
    let f64_at = |at: usize| block.get(at..)?.first_chunk().copied().map(f64::from_le_bytes);
    let none = Navigation::default();
    Some(match u16_at(block, 2) {
        GGA => {
            let degrees = |at: usize, negative: u8| {
                Some(f64_at(at)?.abs() * if *block.get(at + 8)? == negative { -1.0 } else { 1.0 })
            };
            let has_fix = Navigation::is_measured_fix(*block.get(49)?);
            Navigation {
                position: Position::new(degrees(31, b'S')?, degrees(40, b'W')?).filter(|_| has_fix),
                ..none
            }
        }
        VTG if Navigation::is_measured_mode(*block.get(41)?) => {
            let course_deg = Some(f32_at(block, 21)).filter(|deg| (0.0..=360.0).contains(deg));
            Navigation {
                velocity_m_s: Navigation::velocity(
                    f32_at(block, 31) * Navigation::M_S_A_KNOT,
                    course_deg,
                ),
                ..none
            }
        }
        HDT => Navigation {
            heading_deg: Some(f64_at(21)? as f32).filter(|deg| (0.0..=360.0).contains(deg)),
            ..none
        },
        _ => Navigation::from_sentence(body)?,
    })
}
