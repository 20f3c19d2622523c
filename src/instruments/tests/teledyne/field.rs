//! Ensembles from ships, boats and gliders, laid out by hand.

use super::super::formats::{Format, Made};
use super::super::{assert_near, decode};
use super::{block_at, edit_leader};
use crate::instruments::bytes::{put, u16_at};
use crate::instruments::driver;
use crate::model::Vec3;
use crate::model::ping::HeadingSource;
use crate::testing::WORKHORSE;

/// Lays an ensemble out again, with other blocks.
fn edit_blocks(made: &mut Made, reading: usize, change: impl FnOnce(&mut Vec<Vec<u8>>)) {
    made.edit(reading, |record| {
        let mut starts = Vec::from_iter((0..record[5].into()).map(|index| block_at(record, index)));
        starts.push(record.len() - 4);
        let mut blocks =
            Vec::from_iter(starts.windows(2).map(|ends| record[ends[0]..ends[1]].to_vec()));
        change(&mut blocks);
        *record = vec![0x7F, 0x7F, 0, 0, 0, blocks.len() as u8];
        let mut at = 6 + 2 * blocks.len();
        for block in &blocks {
            record.extend((at as u16).to_le_bytes());
            at += block.len();
        }
        put(record, 2, &(at as u16 + 2).to_le_bytes());
        record.extend(blocks.concat().into_iter().chain([0; 4]));
    });
}

fn block(bytes: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut block = vec![0; bytes];
    fields.iter().for_each(|(at, field)| put(&mut block, *at, field));
    block
}

#[test]
fn vmdas_gives_the_position_the_velocity_and_a_heading_to_which_the_alignment_is_added() {
    let mut made = Format::Teledyne.make(0..3);
    // 45 N and 22.5 W, heading 90 degrees, making 3 m/s north and 1 m/s west.
    let navigation = block(
        92,
        &[
            (0, &[0, 0x20]),
            (26, &[0, 0, 0, 0x20, 0, 0, 0, 0xF0]),
            (46, &[0x02, 0x09]),
            (66, &[0, 0x40]),
            (78, &[0xB8, 0x0B, 0x18, 0xFC]),
        ],
    );
    (0..3).for_each(|reading| edit_leader(&mut made, reading, 26, &4500_i16.to_le_bytes()));
    let heading_of_beam_3 = |made: &Made| {
        let forward = decode(&made.bytes()).pings()[0].to_earth * Vec3::y();
        forward.x.atan2(forward.y).to_degrees().rem_euclid(360.0)
    };
    assert_near(&[heading_of_beam_3(&made)], &[211.5], 0.01);
    (0..2).for_each(|reading| {
        edit_blocks(&mut made, reading, |blocks| blocks.push(navigation.clone()))
    });
    assert_near(&[heading_of_beam_3(&made)], &[135.0], 0.01);
    let decoded = decode(&made.bytes());
    let (first, last) = (decoded.pings()[0], decoded.pings()[2]);
    let position = first.navigation.position.unwrap();
    assert_eq!(
        (position.latitude_deg, position.longitude_deg, first.navigation.velocity_m_s),
        (45.0, -22.5, Some([-1.0, 3.0]))
    );
    assert_eq!([first.heading, last.heading], [HeadingSource::Ship, HeadingSource::Missing]);
}

#[test]
fn winriver_gives_the_last_fix_and_the_mean_velocity() {
    let mut made = Format::Teledyne.make(0..2);
    let fix = |south: f64| {
        block(
            71,
            &[
                (0, &[0x22, 0x20, 104]),
                (31, &south.to_le_bytes()),
                (39, b"S"),
                (40, &150.5_f64.to_le_bytes()),
                (48, b"E\x01"),
            ],
        )
    };
    let eastward = |knots: f32| {
        block(
            42,
            &[
                (0, &[0x22, 0x20, 105]),
                (21, &90_f32.to_le_bytes()),
                (31, &knots.to_le_bytes()),
                (41, b"A"),
            ],
        )
    };
    edit_blocks(&mut made, 0, |blocks| {
        blocks.extend([fix(33.1), eastward(1.0), fix(33.2), eastward(3.0)])
    });
    edit_blocks(&mut made, 1, |blocks| {
        blocks.push(b"\x01\x21..$GPGGA,1,3330.0,S,15030.0,E,1,9\r\n".into())
    });
    let decoded = decode(&made.bytes());
    let fixes = Vec::from_iter(
        decoded
            .pings()
            .iter()
            .map(|ping| ping.navigation.position.map(|at| [at.latitude_deg, at.longitude_deg])),
    );
    assert_eq!(fixes, [Some([-33.2, 150.5]), Some([-33.5, 150.5])]);
    assert_near(&decoded.pings()[0].navigation.velocity_m_s.unwrap(), &[1.0289, 0.0], 1e-4);
}

#[test]
fn junk_and_a_wavering_ping_count_are_no_new_set_up() {
    let mut made = Format::Teledyne.make(0..6);
    for (reading, pings) in [60, 61, 60, 59, 60, 60].into_iter().enumerate() {
        edit_leader(&mut made, reading, 10, &[pings]);
    }
    edit_blocks(&mut made, 4, |blocks| {
        blocks.truncate(2);
        put(&mut blocks[1], 12, &[0xFF; 2]);
    });
    let decoded = decode(&made.bytes());
    assert_eq!(
        (decoded.pings().len(), decoded.setups().len(), decoded.stats.lost_samples),
        (5, 1, 0)
    );
    assert!(decoded.statuses().iter().all(|status| status.error_bits == 0));
}

#[test]
fn each_model_has_its_own_faults() {
    let faults = |firmware: u8, result: u16, word: u32| {
        let mut made = Format::Teledyne.make(0..2);
        edit_blocks(&mut made, 0, |blocks| {
            blocks[0][2] = firmware;
            put(&mut blocks[1], 12, &result.to_le_bytes());
            put(&mut blocks[1], 42, &word.to_le_bytes());
        });
        let found = driver(WORKHORSE).conditions(decode(&made.bytes()).statuses()[0]);
        Vec::from_iter(found.into_iter().filter(|it| it.is_fault).map(|it| it.words))
    };
    assert_eq!(faults(51, 0, 1 << 6), ["restarted by the watchdog"]);
    assert_eq!([faults(10, 0, 0xCC80_C318), faults(67, 0x0151, 0)], [[""; 0]; 2]);
    assert_eq!(faults(67, 0x0122, 0), ["the temperature sensor failed (code 0x22)"]);
}

#[test]
fn a_depth_stands_in_for_the_pressure_only_once_it_varies() {
    let mut made = Format::Teledyne.make(0..3);
    for (reading, depth_dm) in [320_u16, 320, 400].into_iter().enumerate() {
        edit_blocks(&mut made, reading, |blocks| {
            blocks[0][31] &= !(1 << 5);
            put(&mut blocks[1], 16, &depth_dm.to_le_bytes());
            put(&mut blocks[1], 48, &[0; 4]);
            assert_eq!(u16_at(&blocks[1], 0), 0x0080);
        });
    }
    let pressures = Vec::from_iter(
        decode(&made.bytes()).pings().iter().map(|ping| ping.pressure_dbar.map(f32::round)),
    );
    assert_eq!(pressures, [None, None, Some(40.0)]);
}

#[test]
fn each_model_has_its_own_sensor_bits() {
    // The speed of sound is computed, the heading is the compass's, and the salinity is typed in.
    for (firmware, bits) in [(51, 0x51), (34, 0xA2), (67, 0xA2), (99, 0xA2), (99, 0x51)] {
        let mut made = Format::Teledyne.make(0..2);
        (0..2).for_each(|reading| edit_leader(&mut made, reading, 2, &[firmware]));
        (0..2).for_each(|reading| edit_leader(&mut made, reading, 30, &[bits; 2]));
        let decoded = decode(&made.bytes());
        let (setup, heading) = (decoded.setups()[0], decoded.pings()[0].heading);
        assert_eq!(
            (setup.sound_speed_fixed, setup.salinity_ppt, heading),
            (Some(false), Some(35.0), HeadingSource::Compass),
            "firmware {firmware}"
        );
    }
}

#[test]
fn an_ocean_surveyor_38_has_its_frequency_and_only_a_flag_of_one_means_simulated() {
    for (flag, simulated) in [(8, false), (1, true)] {
        let mut made = Format::Teledyne.make(0..1);
        edit_leader(&mut made, 0, 2, &[23, 19, 0x4E, 0x42, flag]);
        let decoded = decode(&made.bytes());
        let (setup, layout) = (decoded.setups()[0], &decoded.pings()[0].layout);
        assert_eq!(
            (&setup.model[..], setup.simulated, layout.is_phased_array),
            ("Teledyne Ocean Surveyor 38", simulated, true)
        );
    }
}

#[test]
fn a_lost_bed_that_is_stored_as_zeros_is_no_lock() {
    for frame in [0, 3] {
        let bed = |fields: &[(usize, &[u8])]| {
            let mut made = Format::Teledyne.make(0..1);
            edit_leader(&mut made, 0, 25, &[frame << 3]);
            let track = block(85, &[&[(0, &[0, 6][..])], fields].concat());
            edit_blocks(&mut made, 0, |blocks| blocks.push(track));
            decode(&made.bytes()).pings()[0].bottom.unwrap().bed_velocity_m_s
        };
        let (ranges, qualities) = ((16, &[9; 8][..]), (32, &[100; 12][..]));
        assert_eq!(
            [bed(&[]), bed(&[ranges]), bed(&[ranges, qualities])],
            [None, None, Some(Vec3::zeros())]
        );
    }
}

#[test]
fn winrivers_typed_or_simulated_speed_is_not_the_ships() {
    for (mode, is_used) in [(b"A", true), (b"M", false), (b"S", false)] {
        let mut made = Format::Teledyne.make(0..1);
        let speed = block(42, &[(0, &[0x22, 0x20, 105]), (31, &2_f32.to_le_bytes()), (41, mode)]);
        edit_blocks(&mut made, 0, |blocks| blocks.push(speed));
        assert_eq!(decode(&made.bytes()).pings()[0].navigation.velocity_m_s.is_some(), is_used);
    }
}
