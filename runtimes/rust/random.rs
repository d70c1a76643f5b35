//! Values that nobody can guess.

use ring::rand::{SecureRandom as _, SystemRandom};

use super::Fault;

pub fn bytes<const N: usize>() -> Result<[u8; N], Fault> {
    let mut bytes = [0; N];
    match SystemRandom::new().fill(&mut bytes) {
        Ok(()) => Ok(bytes),
        Err(_) => Err(Fault::new("must give random numbers").at("the system")),
    }
}

/// A UUID of version 4.
pub fn uuid() -> Result<String, Fault> {
    let mut bytes: [u8; 16] = bytes()?;
    bytes[6] = bytes[6] & 0x0f | 0x40;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    let digits = format!("{:032x}", u128::from_be_bytes(bytes));
    let groups = [0..8, 8..12, 12..16, 16..20, 20..32];
    Ok(groups.map(|it| &digits[it]).join("-"))
}
