//! A simulated Workhorse's end of a YMODEM transfer of one file.

use crate::instruments::teledyne::dialogue::ymodem::{ACK, CAN, CRC, EOT, NAK, SOH, START, STX};

const BLOCK_BYTES: usize = 1024;
/// Fills the last block.
const PADDING: u8 = 0x1A;

pub struct Sender {
    name: String,
    file: Vec<u8>,
    /// 0 is the header. After the data come the end of the file and the end of the batch.
    packet: usize,
    is_sent: bool,
}

impl Sender {
    pub fn new(name: String, file: Vec<u8>) -> Self {
        Self { name, file, packet: 0, is_sent: false }
    }

    /// Returns whether the transfer goes on.
    pub fn hear(&mut self, byte: u8, out: &mut Vec<u8>) -> bool {
        let end_of_file = 1 + self.file.len().div_ceil(BLOCK_BYTES);
        match byte {
            CAN => return false,
            ACK if self.is_sent => {
                (self.packet, self.is_sent) = (self.packet + 1, false);
                // The first block of data, and the next header, wait until they are asked for.
                if self.packet == 1 || self.packet > end_of_file {
                    return self.packet <= end_of_file + 1;
                }
            }
            START | NAK => {}
            _ => return true,
        }
        match self.packet {
            0 => block(0, format!("{}\0{}", self.name, self.file.len()).as_bytes(), (128, 0), out),
            packet if packet < end_of_file => {
                let data = self.file.chunks(BLOCK_BYTES).nth(packet - 1).unwrap_or_default();
                block(packet as u8, data, (BLOCK_BYTES, PADDING), out);
            }
            packet if packet == end_of_file => out.push(EOT),
            _ => block(0, &[], (128, 0), out),
        }
        self.is_sent = true;
        true
    }
}

fn block(number: u8, data: &[u8], (length, padding): (usize, u8), out: &mut Vec<u8>) {
    let mut data = data.to_vec();
    data.resize(length, padding);
    out.extend([if length == BLOCK_BYTES { STX } else { SOH }, number, !number]);
    out.extend(&data);
    out.extend(CRC.checksum(&data).to_be_bytes());
}
