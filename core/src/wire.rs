//! Messages and saved state: a tag, little-endian fields, and a CRC-16/CCITT-FALSE of all that.

use crate::Error;

/// The `bytes` with their checksum.
pub fn seal<const LENGTH: usize>(bytes: impl Iterator<Item = u8>) -> [u8; LENGTH] {
    let mut message = [0; LENGTH];
    if let Some((body, check)) = message.split_last_chunk_mut() {
        body.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
        *check = Checksum::NEW.with(body).bytes();
    }
    message
}

/// The fields of an intact message.
pub struct Reader<'a>(core::slice::Iter<'a, u8>);

impl<'a> Reader<'a> {
    /// Checks the first `length` bytes. What follows them is padding.
    pub fn open(message: &'a [u8], tag: u8, length: usize) -> Result<Self, Error> {
        match message.get(..length).and_then(<[u8]>::split_last_chunk) {
            Some((body @ [first, fields @ ..], &check))
                if *first == tag && Checksum::NEW.with(body).bytes() == check =>
            {
                Ok(Self(fields.iter()))
            }
            _ => Err(Error::Message),
        }
    }

    pub fn take<const BYTES: usize>(&mut self) -> [u8; BYTES] {
        [(); BYTES].map(|()| self.0.next().copied().unwrap_or(0))
    }

    pub fn count(&mut self) -> u16 {
        u16::from_le_bytes(self.take())
    }

    /// Fails unless all are finite.
    pub fn floats<const COUNT: usize>(&mut self) -> Result<[f32; COUNT], Error> {
        let floats = [(); COUNT].map(|()| f32::from_le_bytes(self.take()));
        if floats.iter().all(|float| float.is_finite()) { Ok(floats) } else { Err(Error::Message) }
    }
}

/// A message of a `tag`, `counts` and `floats`.
pub fn write<const LENGTH: usize>(tag: u8, counts: &[u16], floats: &[f32]) -> [u8; LENGTH] {
    let counts = counts.iter().flat_map(|count| count.to_le_bytes());
    seal([tag].into_iter().chain(counts).chain(floats.iter().flat_map(|float| float.to_le_bytes())))
}

/// The checksum of the bytes so far.
#[derive(Clone, Copy)]
pub struct Checksum(u16);

impl Checksum {
    pub const NEW: Self = Self(0xffff);

    #[inline(never)]
    pub fn with(self, bytes: &[u8]) -> Self {
        // The eight steps of the polynomial x¹⁶ + x¹² + x⁵ + 1, taken at once.
        Self(bytes.iter().fold(self.0, |crc, &byte| {
            let top = (crc >> 8) ^ u16::from(byte);
            let top = top ^ (top >> 4);
            (crc << 8) ^ (top << 12) ^ (top << 5) ^ top
        }))
    }

    pub fn bytes(self) -> [u8; 2] {
        self.0.to_le_bytes()
    }
}
