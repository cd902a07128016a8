//! The Hadamard peer on AVX2 and AVX-512. Every `unsafe fn` here needs a CPU with the register
//! type's instructions, and pointers valid for the length it is given.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::hint::black_box;
use std::sync::LazyLock;

use trapmat_core::Backend;

use crate::buffer::{Buffer, noise};

trait Register: Copy {
    const LANES: usize;
    unsafe fn splat(x: f32) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    /// `self·factor + other`.
    unsafe fn fma(self, factor: Self, other: Self) -> Self;
    /// Negates by the `LANES` bits at `bits`. `table` is [`OCTET_SIGNS`].
    unsafe fn negate(self, bits: *const u8, table: *const __m256) -> Self;
    /// Each lane's partner in a layer inside the register.
    unsafe fn partner(self, layer: usize) -> Self;
}

/// For each byte, −1 in the lanes whose bit is set and 1 in the others.
static OCTET_SIGNS: LazyLock<Buffer<f32>> = LazyLock::new(|| {
    let mut table = Buffer::zeros(256 * 8);
    table.iter_mut().enumerate().for_each(|(i, sign)| *sign = sign_of(i / 8, i % 8));
    table
});

fn sign_of(bits: usize, bit: usize) -> f32 {
    if bits >> bit & 1 == 1 { -1.0 } else { 1.0 }
}

/// −1 in the upper lane of each pair of layer `layer`.
#[inline(always)]
unsafe fn layer_signs<R: Register>(layer: usize) -> R {
    let signs: [f32; 16] = from_fn(|lane| sign_of(lane, layer));
    signs.as_ptr().cast::<R>().read_unaligned()
}

macro_rules! forward {
    ($($name:ident($($argument:ident),*) = $intrinsic:ident),*) => {$(
        #[inline(always)]
        unsafe fn $name(self $(, $argument: Self)*) -> Self {
            $intrinsic(self $(, $argument)*)
        }
    )*};
}

impl Register for __m512 {
    const LANES: usize = 16;
    forward!(
        add(b) = _mm512_add_ps,
        sub(b) = _mm512_sub_ps,
        mul(b) = _mm512_mul_ps,
        fma(b, c) = _mm512_fmadd_ps
    );

    #[inline(always)]
    unsafe fn splat(x: f32) -> Self {
        _mm512_set1_ps(x)
    }

    #[inline(always)]
    unsafe fn negate(self, bits: *const u8, _: *const __m256) -> Self {
        _mm512_mask_xor_ps(self, bits.cast::<u16>().read_unaligned(), self, Self::splat(-0.0))
    }

    #[inline(always)]
    unsafe fn partner(self, layer: usize) -> Self {
        match layer {
            0 => _mm512_permute_ps::<0xb1>(self),
            1 => _mm512_permute_ps::<0x4e>(self),
            2 => _mm512_shuffle_f32x4::<0xb1>(self, self),
            _ => _mm512_shuffle_f32x4::<0x4e>(self, self),
        }
    }
}

impl Register for __m256 {
    const LANES: usize = 8;
    forward!(
        add(b) = _mm256_add_ps,
        sub(b) = _mm256_sub_ps,
        mul(b) = _mm256_mul_ps,
        fma(b, c) = _mm256_fmadd_ps
    );

    #[inline(always)]
    unsafe fn splat(x: f32) -> Self {
        _mm256_set1_ps(x)
    }

    #[inline(always)]
    unsafe fn negate(self, bits: *const u8, table: *const __m256) -> Self {
        self.mul(*table.add(usize::from(*bits)))
    }

    #[inline(always)]
    unsafe fn partner(self, layer: usize) -> Self {
        match layer {
            0 => _mm256_permute_ps::<0xb1>(self),
            1 => _mm256_permute_ps::<0x4e>(self),
            _ => other_half(self),
        }
    }
}

/// As in the walk's kernel, the compiler's own choice is slow on Zen 3.
#[inline]
#[target_feature(enable = "avx")]
unsafe fn other_half(mut x: __m256) -> __m256 {
    std::arch::asm!("vperm2f128 {0}, {0}, {0}, 1", inout(ymm_reg) x, options(pure, nomem, nostack));
    x
}

/// One layer inside each of `N` registers.
#[inline(always)]
unsafe fn across_lanes<R: Register, const N: usize, const LAYER: usize>(v: &mut [R; N]) {
    for v in v {
        *v = v.fma(layer_signs(LAYER), v.partner(LAYER));
    }
}

/// The layers between `N` registers. With `one`, the last is on the multipliers.
#[inline(always)]
unsafe fn across_registers<R: Register, const N: usize>(v: &mut [R; N], one: Option<[R; 2]>) {
    for layer in 0..N.ilog2() {
        let gap = 1 << layer;
        for pair in 0..N / 2 {
            let low = pair / gap * 2 * gap + pair % gap;
            let (a, b) = (v[low], v[low + gap]);
            (v[low], v[low + gap]) = match one {
                Some([one, minus_one]) if 2 * gap == N => (b.fma(one, a), b.fma(minus_one, a)),
                _ => (a.add(b), a.sub(b)),
            };
        }
    }
}

/// Signs, the scale if `SCALED`, and the layers within each `N` registers.
#[inline(always)]
unsafe fn first_pass<R: Register, const N: usize, const SCALED: bool>(
    (from, to, len): (*const f32, *mut f32, usize),
    bits: *const u8,
    scale: f32,
) {
    let table = OCTET_SIGNS.as_ptr().cast();
    for start in (0..len).step_by(N * R::LANES) {
        let mut v = [R::splat(scale); N];
        for (i, v) in v.iter_mut().enumerate() {
            let x = from.add(start).cast::<R>().add(i).read_unaligned();
            let x = x.negate(bits.add(start / 8 + i * R::LANES / 8), table);
            *v = if SCALED { x.mul(*v) } else { x };
        }
        across_lanes::<R, N, 0>(&mut v);
        across_lanes::<R, N, 1>(&mut v);
        across_lanes::<R, N, 2>(&mut v);
        if R::LANES == 16 {
            across_lanes::<R, N, 3>(&mut v);
        }
        across_registers(&mut v, None);
        for (i, v) in v.into_iter().enumerate() {
            to.add(start).cast::<R>().add(i).write_unaligned(v);
        }
    }
}

/// The layers between `N` registers that lie `gap` apart.
#[inline(always)]
unsafe fn pass<R: Register, const N: usize>(x: *mut f32, len: usize, gap: usize) {
    let ones = black_box([1.0, -1.0]);
    let ones = [R::splat(ones[0]), R::splat(ones[1])];
    for block in (0..len).step_by(N * gap) {
        for start in (block..block + gap).step_by(R::LANES) {
            let place = |i: usize| x.add(start + i * gap).cast::<R>();
            let mut v = [ones[0]; N];
            for (i, v) in v.iter_mut().enumerate() {
                *v = place(i).read_unaligned();
            }
            across_registers(&mut v, Some(ones));
            for (i, v) in v.into_iter().enumerate() {
                place(i).write_unaligned(v);
            }
        }
    }
}

/// The entries that stay in the L1 cache.
const BLOCK: usize = 4096;

/// One round: each block, and after it every pass across blocks that it completes.
#[inline(always)]
unsafe fn round<R: Register, const N: usize>(
    (from, to, n): (*const f32, *mut f32, usize),
    bits: *const u8,
    scale: Option<f32>,
) {
    let block = n.min(BLOCK);
    for start in (0..n).step_by(block) {
        let (span, bits) = ((from.add(start), to.add(start), block), bits.add(start / 8));
        match scale {
            Some(scale) => first_pass::<R, N, true>(span, bits, scale),
            None => first_pass::<R, N, false>(span, bits, 1.0),
        }
        let (mut gap, end) = (N * R::LANES, start + block);
        while gap < n {
            // Across blocks, 16 registers would fall into one set of an 8-way cache.
            let most = if gap < BLOCK {
                N
            } else if n / gap == 16 {
                4
            } else {
                8
            };
            let radix = (n / gap).min(most);
            let len = (radix * gap).max(block);
            if !end.is_multiple_of(len) {
                break;
            }
            match radix {
                2 => pass::<R, 2>(to.add(end - len), len, gap),
                4 => pass::<R, 4>(to.add(end - len), len, gap),
                8 => pass::<R, 8>(to.add(end - len), len, gap),
                _ => pass::<R, N>(to.add(end - len), len, gap),
            }
            gap *= radix;
        }
    }
}

type Round = unsafe fn((*const f32, *mut f32, usize), *const u8, Option<f32>);

#[target_feature(enable = "avx512f,avx512dq")]
unsafe fn round_avx512(span: (*const f32, *mut f32, usize), bits: *const u8, scale: Option<f32>) {
    round::<__m512, 16>(span, bits, scale);
}

#[target_feature(enable = "avx2,fma")]
unsafe fn round_avx2(span: (*const f32, *mut f32, usize), bits: *const u8, scale: Option<f32>) {
    round::<__m256, 8>(span, bits, scale);
}

pub struct Hadamard {
    n: usize,
    signs: Vec<u8>,
    scale: f32,
    round: Round,
}

impl Hadamard {
    pub fn new(n: usize, backend: Backend) -> Option<Self> {
        assert!(n.is_power_of_two() && n >= 256 && backend.is_available());
        let round = match backend {
            Backend::Avx512 => round_avx512 as Round,
            Backend::Avx2 => round_avx2,
            _ => return None,
        };
        let signs = (0..3 * n / 8).map(|i| (noise(i) >> 56) as u8).collect();
        Some(Self { n, signs, scale: (n as f32).powf(-1.5), round })
    }

    pub fn apply(&self, x: &[f32], y: &mut [f32]) {
        assert!(x.len() == self.n && y.len() == self.n);
        let to = y.as_mut_ptr();
        for (i, signs) in self.signs.chunks_exact(self.n / 8).enumerate() {
            let (from, scale) =
                if i == 0 { (x.as_ptr(), Some(self.scale)) } else { (to.cast_const(), None) };
            // SAFETY: the backend is available, and both slices and the signs have `n` entries.
            unsafe { (self.round)((from, to, self.n), signs.as_ptr(), scale) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::buffer::real;

    fn naive_transform(x: &mut [f64]) {
        if x.len() > 1 {
            let (low, high) = x.split_at_mut(x.len() / 2);
            naive_transform(low);
            naive_transform(high);
            low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }

    #[test]
    fn the_peer_does_all_its_work() {
        for (backend, n) in
            Backend::available().flat_map(|b| (8..20).map(move |power| (b, 1 << power)))
        {
            let Some(hadamard) = Hadamard::new(n, backend) else { continue };
            let (x, mut y) = (Buffer::new(n, 0, real), Buffer::zeros(n));
            hadamard.apply(&x, &mut y);
            let mut expected: Vec<f64> = x.iter().map(|&x| x.into()).collect();
            for signs in hadamard.signs.chunks(n / 8) {
                for (i, x) in expected.iter_mut().enumerate() {
                    *x *= f64::from(sign_of(signs[i / 8].into(), i % 8)) / (n as f64).sqrt();
                }
                naive_transform(&mut expected);
            }
            let is_close = y.iter().zip(&expected).all(|(&y, e)| (f64::from(y) - e).abs() < 1e-4);
            assert!(is_close, "{backend}, n = {n}");
        }
    }
}
