//! Cuts a broker's oversize packets short before the MQTT crate sees them.
//!
//! The crate would end the connection, and a retained message would then come again without end. A
//! packet that has been cut still names its topic, and its payload is still over the limit.

use std::io;

use base::limits;
use tokio::io::{
    AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader, DuplexStream, copy, copy_buf,
    sink,
};

/// The longest topic with its length, a packet id, and one byte more than the longest payload.
pub const LONGEST_PACKET: usize = 2 + u16::MAX as usize + 2 + limits::PAYLOAD_BYTES.most + 1;
const PIPE_BYTES: usize = 16 * 1024;
/// A length has up to four bytes of seven bits each, and this bit says that another follows.
const CONTINUES: u8 = 0x80;

async fn read_length(input: &mut (impl AsyncRead + Unpin)) -> io::Result<usize> {
    let mut length = 0;
    for place in 0..4 {
        let byte = input.read_u8().await?;
        length |= usize::from(byte & !CONTINUES) << (7 * place);
        if byte & CONTINUES == 0 {
            return Ok(length);
        }
    }
    Err(io::ErrorKind::InvalidData.into())
}

fn header(kind: u8, mut length: usize) -> Vec<u8> {
    let mut bytes = vec![kind];
    while length >= usize::from(CONTINUES) {
        bytes.push(length as u8 | CONTINUES);
        length >>= 7;
    }
    bytes.push(length as u8);
    bytes
}

/// Returns with an error once either side has closed.
async fn pass_packets(
    input: impl AsyncRead + Unpin,
    mut output: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    let mut input = BufReader::new(input);
    loop {
        let (kind, length) = (input.read_u8().await?, read_length(&mut input).await?);
        let kept = length.min(LONGEST_PACKET);
        output.write_all(&header(kind, kept)).await?;
        copy_buf(&mut (&mut input).take(kept as u64), &mut output).await?;
        copy_buf(&mut (&mut input).take((length - kept) as u64), &mut sink()).await?;
    }
}

/// Gives the crate's end of the connection, and the work that carries its bytes. Dropping that work
/// closes `broker`, whatever is still to be sent.
pub fn limit_packets(
    broker: impl AsyncRead + AsyncWrite,
) -> (DuplexStream, impl Future<Output = ()>) {
    let (for_the_crate, ours) = tokio::io::duplex(PIPE_BYTES);
    let carry = async move {
        let (from_broker, mut to_broker) = tokio::io::split(broker);
        let (mut from_crate, to_crate) = tokio::io::split(ours);
        // However it ends, the crate sees that the connection has closed.
        tokio::select! {
            _ = pass_packets(from_broker, to_crate) => {}
            _ = copy(&mut from_crate, &mut to_broker) => {}
        }
    };
    (for_the_crate, carry)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_written_as_in_the_standard() {
        assert_eq!(header(0x30, 127), [0x30, 0x7f]);
        assert_eq!(header(0x30, 128), [0x30, 0x80, 0x01]);
        assert_eq!(header(0x30, 2_097_152), [0x30, 0x80, 0x80, 0x80, 0x01]);
    }

    #[tokio::test]
    async fn only_an_oversize_packet_is_cut_and_the_next_one_is_whole() {
        let packets = |lengths: [usize; 4]| -> Vec<u8> {
            lengths
                .into_iter()
                .flat_map(|length| [header(0x30, length), vec![7; length]].concat())
                .collect()
        };
        let mut output = Vec::new();
        let end = pass_packets(&packets([0, LONGEST_PACKET, 3 << 20, 200])[..], &mut output).await;
        assert_eq!(end.unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
        assert!(output == packets([0, LONGEST_PACKET, LONGEST_PACKET, 200]));
    }
}
