//! The replies in hexadecimal were captured from instruments by the Ocean Observatories Initiative.

use super::commands::NAK;
use super::*;
use crate::instruments::bytes::{nortek_checksum, put};
use crate::instruments::dialogue::Scripted;

const HARDWARE: &str = "A5 05 18 00 56 45 43 20 38 31 38 31 20 20 20 20 20 20 04 00 FF FF 00 00 \
                        04 00 90 00 04 00 00 00 FF FF 00 00 FF FF FF FF 00 00 33 2E 33 36 B0 48";
const SYSTEM: &str =
    "A5 11 0E 00 03 26 13 17 12 12 94 00 7C 3B 83 04 13 01 CD FE 0A 08 00 7B 00 00 E4 D9";
const VELOCITY: &str = "A5 10 00 DB 00 00 8F 10 00 00 49 F0 41 F7 23 03 30 31 32 12 09 18 D8 F7";

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

fn blank_record(id: u8, length: usize) -> Vec<u8> {
    let mut record = vec![0; length];
    put(&mut record, 0, &[layout::SYNC, id]);
    put(&mut record, 2, &(length as u16 / 2).to_le_bytes());
    let sum = nortek_checksum(&record[..length - 2]);
    put(&mut record, length - 2, &sum.to_le_bytes());
    record
}

fn configuration() -> Vec<u8> {
    [hex(HARDWARE), blank_record(4, 224), blank_record(0, 512), ACK.to_vec()].concat()
}

fn table(rows: &[(u8, u32, u32)]) -> Vec<u8> {
    let mut table = vec![0; file_table::BYTES];
    for (row, (flags, start, end)) in table.chunks_mut(16).zip(rows) {
        put(
            row,
            0,
            &[b"TIDE\0\0\0".as_slice(), &[*flags], &start.to_le_bytes(), &end.to_le_bytes()]
                .concat(),
        );
    }
    table
}

#[test]
fn reads_the_captured_hardware_and_battery_and_asks_again_after_damage() {
    let mut damaged = configuration();
    damaged[100] ^= 1;
    let mut line = Scripted::new(&[
        (b"ID", b"VEC 8181      \x06\x06"),
        (b"GA", &damaged),
        (b"GA", &configuration()),
        (b"BV", &hex("A7 1F 06 06")),
        (b"RF", &[table(&[(0, 1024, 5024), (0, 5024, 6024)]), ACK.to_vec()].concat()),
    ]);
    let info = VectorDialogue.read_info(&mut line).unwrap();
    let setup = info.setup.unwrap();
    assert_eq!(
        (setup.serial.unwrap(), setup.firmware.unwrap()),
        ("VEC 8181".into(), "3.36".into())
    );
    assert_eq!(info.battery_volts, Some(8.103));
    assert_eq!(info.recorder_used_bytes, Some(5000));
    assert_eq!(info.recorder_free_bytes, Some((9 << 20) - 6024));
    assert_eq!(info.configuration, configuration()[..784]);
    assert_eq!(line.notes.len(), 10, "every command and reply is logged");
}

#[test]
fn goes_no_further_with_an_awac() {
    let script: [(&[u8], &[u8]); 1] = [(b"ID", b"WPR 1215      \x06\x06")];
    let error = VectorDialogue.read_info(&mut Scripted::new(&script)).unwrap_err();
    assert!(error.to_string().contains("\"WPR 1215\" and is neither"), "{error}");
}

#[test]
fn each_aquadopp_is_known_by_its_configuration() {
    use crate::instruments::{driver, families};
    let shares_commands = |&family: &crate::model::Family| {
        driver(family).dialogue().is_some() && family.files.name == "Nortek Aquadopp"
    };
    let aquadopps: Vec<_> = families().filter(shares_commands).collect();
    assert_eq!(aquadopps.len(), 3);
    for family in aquadopps {
        let file = driver(family).simulator().with_flags(&[]).unwrap().recording(1).unwrap();
        let mut line = Scripted::new(&[
            (b"ID", &hex("41 51 44 20 31 32 31 35 20 20 20 20 20 20 06 06")),
            (b"GA", &[&file[..CONFIGURATION_BYTES], ACK].concat()),
            (b"BV", &hex("A7 1F 06 06")),
            (b"RF", &[&table(&[]), ACK].concat()),
        ]);
        let info = driver(family).dialogue().unwrap().read_info(&mut line).unwrap();
        assert_eq!(info.setup.unwrap().family, family);
        assert!(info.identity.unwrap().ends_with("AQD 1215"));
    }
}

#[test]
fn reads_clocks_that_look_like_an_ack_a_nak_or_an_echo() {
    for (reply, expected) in [
        ("09 07 02 11 10 12 06 06", "2010-12-02 11:09:07"),
        ("52 43 09 07 02 11 10 12 06 06", "2010-12-02 11:09:07"),
        ("06 06 06 06 06 06 06 06", "2006-06-06 06:06:06"),
        ("15 15 02 11 10 12 06 06", "2010-12-02 11:15:15"),
        ("52 43 02 11 10 12 06 06", "2010-12-02 11:52:43"),
    ] {
        let clock = VectorDialogue.read_clock(&mut Scripted::new(&[(b"RC", &hex(reply))])).unwrap();
        assert_eq!(clock.date_and_time(), expected);
    }
}

#[test]
fn a_refusal_and_a_timeout_are_told_apart() {
    for (reply, expected) in
        [(NAK, "refused (NAK)"), (&[0x09, 0x07], "no valid answer"), (&[], "no valid answer")]
    {
        let error = VectorDialogue.read_clock(&mut Scripted::new(&[(b"RC", reply)])).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn finds_the_confirmation_behind_data_and_sends_nothing_more() {
    let reply = [hex(VELOCITY), hex(SYSTEM), b"\n\rConfirm:\x06\x06".to_vec()].concat();
    let mut line = Scripted::new(&[(b"@@@@@@", &hex(VELOCITY)), (b"K1W%!Q", &reply)]);
    assert_eq!(VectorDialogue.wake(&mut line).unwrap(), Woken::Confirm);
}

#[test]
fn copes_with_naks_and_a_second_banner_around_the_break() {
    let banner = b"\n\rCommand mode\n\r\x06\x06".as_slice();
    for early in [NAK, banner] {
        let mut line = Scripted::new(&[
            (b"@@@@@@", early),
            (b"K1W%!Q", &banner.repeat(2)),
            (b"II", &hex("02 00 06 06")),
        ]);
        assert_eq!(VectorDialogue.wake(&mut line).unwrap(), Woken::Command);
        assert!(line.is_finished());
    }
}

#[test]
fn a_deployment_is_confirmed_by_data_or_by_mode_but_not_by_an_ack() {
    let deploy = |script: &[(&[u8], &[u8])]| {
        VectorDialogue.deploy(&mut Scripted::new(script), &InstrumentInfo::default(), None)
    };
    let data = [ACK.to_vec(), hex(SYSTEM), hex(VELOCITY)].concat();
    assert!(matches!(deploy(&[(b"SD", &data)]), Ok(Deployed::Running(_))));
    let measuring = hex("01 00 06 06");
    assert!(matches!(
        deploy(&[(b"SD", ACK), (b"@", b""), (b"I", &measuring)]),
        Ok(Deployed::Running(_))
    ));
    let mute = deploy(&[(b"SD", ACK), (b"@", b""), (b"I", b""), (b"II", b"")]);
    assert!(matches!(mute, Ok(Deployed::Unconfirmed(_))));
    assert!(deploy(&[(b"SD", NAK)]).unwrap_err().to_string().contains("refused to deploy"));
}

#[test]
fn a_file_table_that_makes_no_sense_is_unknown_and_a_wrapped_one_is_full() {
    let free = |table: &[u8]| {
        let mut info = InstrumentInfo::default();
        file_table::read(table, 10_000, &mut info);
        info.recorder_free_bytes
    };
    assert_eq!(free(&table(&[])), Some(10_000));
    assert_eq!(free(&table(&[(1, 4000, 3000)])), Some(0));
    assert_eq!(free(&table(&[(0, 4000, 3000)])), None);
    assert_eq!(free(&table(&[(0, 0, 9000), (0, 0, 9000)])), None);
    assert_eq!(free(&[0xFF; 512]), None);
}
