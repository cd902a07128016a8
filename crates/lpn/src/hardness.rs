//! What a hardness asks of an instance and of a seed, in both families.

use trapmat_field::{Error, Hardness, Request, Result, Seed};

use crate::estimator::Instance;

/// At any hardness, `dimension` given positions of one row are free of noise with probability at
/// most 2 to minus this power.
pub(crate) const ALGORITHMIC_BITS: f64 = 32.0;

pub(crate) fn is_met(hardness: Hardness, instance: &Instance) -> bool {
    // The arithmetic of one guess costs some 40 bits, so a few bits alone would ask for no noise.
    instance.guesses() >= ALGORITHMIC_BITS
        && match hardness {
            Hardness::Bits(bits) => instance.bits() >= bits.into(),
            _ => true,
        }
}

pub(crate) fn check_bits(hardness: Hardness) -> Result<()> {
    if let Hardness::Bits(bits @ (0 | 257..)) = hardness {
        let reason = format!("{bits} bits, expected 1 to 256, which is the length of a seed");
        return Err(Error::parameter("hardness", reason));
    }
    Ok(())
}

/// Refuses a seed that was made from a `u64`, for a matrix that is to be secret.
pub(crate) fn check_seed(request: &Request, seed: Seed) -> Result<()> {
    if let Hardness::Bits(bits) = request.hardness
        && !request.takes_any_seed()
        && seed.to_bytes()[8..] == [0; 24]
    {
        let reason = format!(
            "it has at most 64 bits, and a hardness of {bits} bits needs a secret one; \
                 use Seed::from_os()"
        );
        return Err(Error::parameter("seed", reason));
    }
    Ok(())
}
