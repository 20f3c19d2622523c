//! The profilers' dialogues, on replies that real instruments gave.

use crate::instruments::dialogue::{Deployed, Dialogue, InstrumentInfo, Line, Scripted, Woken};
use crate::instruments::driver;
use crate::model::{Frame, Time};
use crate::testing::SIGNATURE;
use crate::testing::WORKHORSE;

type Script<'a> = &'a [(&'a [u8], &'a [u8])];

const WORKHORSE_BANNER: &[u8] =
    b"\x7F>\n>\x01\r\n[BREAK Wakeup A]\r\nWorkHorse Broadband ADCP Version 50.40\r\n\
    Teledyne RD Instruments (c) 1996-2010\r\nAll Rights Reserved.\r\n>";
const SENTINEL_BANNER: &[u8] = b"CBREAK\r\nSentinelV\r\nTeledyne RD Instruments (c) 2016\r\n\
    All rights reserved.\r\nFirmware Version: 66.01\r\n>";
const SIGNATURE_BANNER: &[u8] =
    b"Signature1000 - NORTEK AS.\r\nVersion 2215_10 (Feb 10 2023 14:36:32)\r\nCOMMAND MODE\r\nOK\r\n";
const GETALL: &[u8] = b"ID,STR=\"Signature1000\",SN=102416\r\nGETHW,FW=2215,FWMINOR=10\r\nERROR\r\n\
    GETPLAN,BURST=1,MIBURST=3600,FN=\"river.ad2cp\",SO=0,FREQ=1000\r\nLISTLICENSE,KEY=\"S3CRET\"\r\n\
    GETBURST,NC=21,NB=4,CY=\"BEAM\",SR=16,NS=57600\r\n\
    RECSTAT,SS=512,CS=32768,FC=63578308608,TC=63847792640,VS=63847792640,FF=4087,TF=4095\r\nOK\r\n";

/// The script must be followed to its end.
fn talk<T>(
    script: Script,
    exchange: impl FnOnce(&mut Scripted) -> color_eyre::Result<T>,
) -> Result<T, String> {
    let mut line = Scripted::new(script);
    let outcome = exchange(&mut line).map_err(|error| error.to_string());
    assert!(line.is_finished() && !line.notes.concat().contains("S3CRET"));
    outcome
}

fn time(year: i32, month: u32, day: u32, [hour, minute, second]: [u32; 3]) -> Time {
    Time::from_calendar(year, month, day, hour, minute, second).unwrap()
}

fn workhorse(flow: &str, first_ping: &str) -> (Box<dyn Dialogue>, InstrumentInfo) {
    let flow =
        format!("cf?\r\nCF = {flow} --------------- Flow Ctrl (EnsCyc;PngCyc;Binry;Ser;Rec)\r\n>");
    let first_ping = format!("tf?\r\nTF {first_ping} --- Time of First Ping\r\n>");
    let script: Script = &[
(b"===", WORKHORSE_BANNER),
        (
            b"PS0\r",
            b"ps0\r\n  Instrument S/N:  4891\r\n       Frequency:  307200 HZ\r\n\
              Temp Sens Offset:  -0.23 \xF8C\r\n    CPU Firmware:  50.40 [0]\r\n>",
        ),
        (b"CF?\r", flow.as_bytes()),
        (b"TE?\r", b"te?\r\nTE = 00:10:00.00 --------- Time per Ensemble (hrs:min:sec.sec/100)\r\n>"),
        (b"EX?\r", b"ex?\r\nEX = 11111 --------------- Coord Transform\r\n>"),
        (b"TF?\r", first_ping.as_bytes()),
        (
            b"RR\r",
            b"rr\r\nTotal capacity   =  256352256 bytes\r\nTotal bytes used =   40597050 bytes in 1 files\r\n\
              Total bytes free =  215752704 bytes\r\n>",
        ),
    ];
    let cells: Script =
        &[(b"WN?\r", b"wn?\r\nWN = 030 ----------------- Number of depth cells (1-255)\r\n>")];
    let mut dialogue = driver(WORKHORSE).dialogue().unwrap();
    let info = talk(&[script, cells].concat(), |line| {
        assert_eq!(dialogue.wake(line)?, Woken::Command);
        dialogue.read_info(line)
    });
    (dialogue, InstrumentInfo { clock: Some(time(2019, 9, 27, [0, 29, 20])), ..info.unwrap() })
}

fn signature(files: &[u8]) -> (Box<dyn Dialogue>, InstrumentInfo) {
    let mut dialogue = driver(SIGNATURE).dialogue().unwrap();
    let info = talk(&[(b"GETALL\r\n", GETALL), (b"LISTFILES\r\n", files)], |line| {
        dialogue.read_info(line)
    });
    (dialogue, info.unwrap())
}

#[test]
fn a_workhorses_replies_give_its_facts_and_clock() {
    let (mut dialogue, info) = workhorse("11101", "**/**/**,**:**:**");
    let setup = info.setup.unwrap();
    assert_eq!(info.identity.as_deref(), Some("Teledyne Workhorse 4891"));
    assert_eq!((info.supply_alarm, info.recorder_on), (Some(false), Some(true)));
    assert_eq!(
        (info.recorder_used_bytes, info.recorder_free_bytes),
        (Some(40_597_050), Some(215_752_704))
    );
    assert_eq!((setup.firmware.as_deref(), setup.frequency_khz), (Some("50.40"), Some(307.2)));
    assert_eq!(
        (setup.frame, setup.nominal_rate_hz, setup.start_time),
        (Some(Frame::Earth), Some(1.0 / 600.0), None)
    );
    let reply = b"ts?\r\nTS 19/09/27,00:29:20 --- Time Set (yr/mon/day,hour:min:sec)\r\n>";
    assert_eq!(
        talk(&[(b"TS?\r", reply)], |line| dialogue.read_clock(line)),
        Ok(info.clock.unwrap())
    );
    let refused: Script =
        &[(b"TS19/09/27,00:29:20\r", b"ts19/09/27,00:29:20  ERR 002: NUMBER EXPECTED\r\n>")];
    let error = talk(refused, |line| dialogue.set_clock(line, info.clock.unwrap())).unwrap_err();
    assert!(error.contains("ERR 002: NUMBER EXPECTED"), "{error}");
}

#[test]
fn a_workhorse_is_never_called_recording_on_a_guess() {
    let (mut dialogue, info) = workhorse("11110", "**/**/**,**:**:**");
    assert!(
        talk(&[], |line| dialogue.deploy(line, &info, None))
            .unwrap_err()
            .contains("recorder is switched off")
    );
    let (mut dialogue, info) = workhorse("11101", "**/**/**,**:**:**");
    assert!(
        talk(&[], |line| dialogue.start_test(line, &info))
            .unwrap_err()
            .contains("would show nothing")
    );
    let mut deploy = |reply| talk(&[(b"CS\r", reply)], |line| dialogue.deploy(line, &info, None));
    assert!(matches!(deploy(b"cs\r\n"), Ok(Deployed::Running(_))));
    assert!(deploy(b"cs\r\n>").unwrap_err().contains("back to its prompt"));
    assert!(deploy(b"").unwrap_err().contains("did not answer CS"));
    let (mut dialogue, info) = workhorse("11101", "19/09/28,06:00:00");
    let waiting = Deployed::Waiting(Some(time(2019, 9, 28, [6, 0, 0])));
    assert_eq!(
        talk(&[(b"CS\r", b"cs\r\n")], |line| dialogue.deploy(line, &info, None)),
        Ok(waiting)
    );
}

#[test]
fn a_sentinel_is_known_by_its_banner_and_may_lack_commands() {
    let script: Script = &[
        (b"===", b""),
        (b"\r", SENTINEL_BANNER),
        (b"CSTATE\r", b"CSTATE\r\nNot Pinging\r\n>"),
        (b"PS0\r", b"PS0  ERR 005:  EXTRA PARAMETERS ENCOUNTERED\r\n>"),
        (b"CF?\r", b"CF?\r\nCF 111110 - Flow control\r\n>"),
        (b"TE?\r", b"TE?\r\nTE 00:00:00.50 - Time per ensemble\r\n>"),
        (b"EX?\r", b"EX?\r\nEX 00000 - Coordinates\r\n>"),
        (b"TF?\r", b"TF?  ERR\r\n>"),
        (b"RR\r", b"RR  ERR\r\n>"),
        (b"RS\r", b"rs\r\nRS = 039,206 ------------- REC SPACE USED (MB), FREE (MB)\r\n>"),
        (
            b"TS?\r",
            b"TS?\r\nTS 16/10/13,11:19:30.02 - Set System Date and Time (yy/mm/dd,hh:mm:ss)\r\n>",
        ),
    ];
    let mut dialogue = driver(WORKHORSE).dialogue().unwrap();
    let exchange = |line: &mut Scripted| {
        Ok((dialogue.wake(line)?, dialogue.read_info(line)?, dialogue.read_clock(line)?))
    };
    let (_, info, clock) = talk(script, exchange).unwrap();
    assert_eq!(
        (info.identity.as_deref(), info.recorder_free_bytes),
        (Some("Teledyne Sentinel V"), Some(206 << 20))
    );
    assert_eq!(clock.to_string(), "2016-10-13T11:19:30.020");
}

#[test]
fn a_signature_is_told_from_a_vector_by_its_answer_to_the_break() {
    for (reply, woken) in [
        (SIGNATURE_BANNER, Woken::Command),
        (b"\xA5\x0A\x15\r\nCONFIRM\r\nOK\r\n", Woken::Confirm),
        (b"\n\rConfirm:\x06\x06", Woken::Silent),
    ] {
        let script: Script = &[(b"@@@@@@", b""), (b"K1W%!Q", reply), (b"K1W%!Q", reply)];
        assert_eq!(
            talk(script, |line| driver(SIGNATURE).dialogue().unwrap().wake(line)),
            Ok(woken)
        );
    }
}

#[test]
fn on_its_own_port_a_signatures_login_is_answered_and_the_break_is_a_line() {
    let script: Script = &[
        (b"\r\n", b"Signature Username: "),
        (b"nortek\r\n", b"Password: "),
        (b"\r\n", b"Nortek Signature Command Interface\r\r\n"),
        (b"K1W%!Q\r\n", SIGNATURE_BANNER),
    ];
    assert_eq!(
        talk(script, |line| {
            line.is_network = true;
            driver(SIGNATURE).dialogue().unwrap().wake(line)
        }),
        Ok(Woken::Command)
    );
}

#[test]
fn a_signatures_replies_give_its_facts_and_clock() {
    let (mut dialogue, info) = signature(b"OK\r\n");
    assert_eq!(info.identity.as_deref(), Some("Nortek Signature1000 102416"));
    assert_eq!(
        (info.recorder_used_bytes, info.recorder_files),
        (Some(269_484_032), Some((8, 4095)))
    );
    assert!(!format!("{info:?}").contains("S3CRET") && info.overwrite_risk.is_none());
    assert_eq!(info.setup.unwrap().nominal_rate_hz, Some(16.0));
    for reply in [
        &b"GETCLOCKSTR,TIME=\"2023-07-11 20:09:43\"\r\nOK\r\n"[..],
        b"\"2023-07-11 20:09:43\"\r\nOK\r\n",
    ] {
        let clock = talk(&[(b"GETCLOCKSTR\r\n", reply)], |line| dialogue.read_clock(line));
        assert_eq!(clock, Ok(time(2023, 7, 11, [20, 9, 43])));
    }
    let script: Script =
        &[(b"SETCLOCK,YEAR=2026,MONTH=1,DAY=5,HOUR=3,MINUTE=4,SECOND=5\r\n", b"OK\r\n")];
    assert_eq!(talk(script, |line| dialogue.set_clock(line, time(2026, 1, 5, [3, 4, 5]))), Ok(()));
}

#[test]
fn a_file_that_a_start_could_overwrite_is_named() {
    for files in [&b"river.ad2cp,1024\r\nOK\r\n"[..], b"ERROR\r\n"] {
        assert!(signature(files).1.overwrite_risk.unwrap().contains("river.ad2cp"));
    }
}

#[test]
fn a_silent_signature_is_asked_whether_it_started() {
    let (mut dialogue, info) = signature(b"OK\r\n");
    assert!(talk(&[], |line| dialogue.start_test(line, &info)).unwrap_err().contains("SO=0"));
    let mut deploy = |asked: Script| {
        let started: Script = &[(b"START\r\n", b"OK\r\n"), (b"@@@@@@", b"")];
        talk(&[started, asked].concat(), |line| dialogue.deploy(line, &info, None))
    };
    let named = b"GETSTATE,MODE=0008,DEPTIME=-60,MEASTIME=0,CURRTIME=\"2015-09-28 11:21:16\",WAKEUP=2\r\nOK\r\n";
    for state in [&named[..], b"0008,-60,0,\"2015-09-28 11:21:16\",2\r\nOK\r\n"] {
        assert_eq!(
            deploy(&[(b"GETSTATE\r\n", state)]),
            Ok(Deployed::Waiting(Some(time(2015, 9, 28, [11, 22, 16]))))
        );
    }
    let mut by_inq = |mode| deploy(&[(b"GETSTATE\r\n", b"ERROR\r\n"), (b"INQ\r\n", mode)]);
    assert!(matches!(by_inq(b"0001\r\n"), Ok(Deployed::Running(_))));
    assert!(matches!(by_inq(b""), Ok(Deployed::Unconfirmed(_))));
    assert!(by_inq(b"0002\r\nOK\r\n").is_err());
    let refused: Script = &[
        (b"START\r\n", b"ERROR\r\n"),
        (
            b"GETERROR\r\n",
            b"134,\"Invalid setting: Plan Profile Interval\",\"GETPLANLIM\"\r\nOK\r\n",
        ),
    ];
    let error = talk(refused, |line| dialogue.deploy(line, &info, None)).unwrap_err();
    assert!(error.contains("refused START: Invalid setting: Plan Profile Interval"), "{error}");
}

#[test]
fn a_workhorse_is_known_by_any_banner_that_names_it() {
    for opening in ["[ALT-BREAK Wakeup]", "[Some other wakeup]"] {
        let banner = String::from_utf8_lossy(WORKHORSE_BANNER).replace("[BREAK Wakeup A]", opening);
        let mut dialogue = driver(crate::testing::SENTINEL_V).dialogue().unwrap();
        talk(&[(b"===", banner.as_bytes())], |line| dialogue.wake(line)).unwrap();
        assert!(dialogue.cannot_download().is_none(), "{opening}");
    }
}

#[test]
fn a_reply_is_waited_for_while_it_arrives_but_data_do_not_prolong_the_wait() {
    let wait = std::time::Duration::from_millis(200);
    for (byte, is_read) in [(b'a', true), (0xA5, false)] {
        // At the script's pace, this takes 1 s.
        let reply = [vec![byte; 10_000], b">".into()].concat();
        let answer = talk(&[(b"RR", &reply)], |line| {
            (line as &mut dyn Line)
                .request(b"RR", wait, |so_far| so_far.ends_with(b">").then_some(()))
        });
        assert_eq!(answer.unwrap().is_some(), is_read);
    }
}
