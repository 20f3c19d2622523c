//! Makes the checksums of whatever looks like a record good, so that the fuzzer gets behind them.

use eddytop::internals::nortek_checksum;

pub fn vector(bytes: &mut [u8]) {
    each_record(bytes, |rest| {
        let length = match *rest {
            [0xA5, 0x10, ..] => 24,
            [0xA5, 0x51, ..] => 22,
            [0xA5, ..] => 2 * word(rest, 2)?,
            _ => return None,
        };
        close(rest.get_mut(..length)?, nortek_checksum)
    });
}

pub fn signature(bytes: &mut [u8]) {
    each_record(bytes, |rest| {
        let [0xA5, header @ (10 | 12), ..] = *rest else { return None };
        let (header, size) = (usize::from(header), word(rest, 4)?);
        let sum = rest.get(header..header + size).map(nortek_checksum);
        rest.get_mut(header - 4..header - 2)?.copy_from_slice(&sum.unwrap_or(0).to_le_bytes());
        close(rest.get_mut(..header)?, nortek_checksum)?;
        sum.map(|_| header + size)
    });
}

pub fn teledyne(bytes: &mut [u8]) {
    each_record(bytes, |rest| {
        let [0x7F, 0x7F | 0x79, ..] = *rest else { return None };
        let length = word(rest, 2)? + 2;
        close(rest.get_mut(..length)?, |bytes| {
            bytes.iter().map(|&b| u32::from(b)).sum::<u32>() as u16
        })
    });
}

/// `seal` gives the length of the record that it sealed.
fn each_record(bytes: &mut [u8], seal: impl Fn(&mut [u8]) -> Option<usize>) {
    let mut at = 0;
    while at < bytes.len() {
        at += seal(&mut bytes[at..]).unwrap_or(1);
    }
}

fn close(record: &mut [u8], checksum: fn(&[u8]) -> u16) -> Option<usize> {
    let (summed, sum) = record.split_last_chunk_mut()?;
    *sum = checksum(summed).to_le_bytes();
    Some(record.len())
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}
