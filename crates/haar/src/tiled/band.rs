//! Drawing the band of a tile: two χ variables for each of its rows, in runs that SIMD can work on.
//!
//! This file defines matrices, by the order of its draws.

use std::array::from_fn;

use rand::Rng;
use trapmat_core::Real;

use super::chi::{Chi, Normals};
use super::spec::TiledSpec;
use crate::draw::{Generator, unit};
use crate::plan::Plan;

/// The variables in a run.
pub(super) const RUN: usize = 32;

/// The band's diagonal, and then the entries below it.
pub(super) fn variables(spec: &TiledSpec) -> Vec<Chi> {
    let (rows, cols) = spec.tile();
    let degrees = (0..rows).map(|i| cols - i).chain((1..rows).rev());
    degrees.map(|degrees| Chi::new(degrees, spec.scale())).collect()
}

/// Whether a run starts by drawing one word for each of its variables, as it does beside a woven
/// walk. Else the variables are drawn in turn, which takes twice the words.
pub(super) fn is_packed(spec: &TiledSpec) -> bool {
    spec.walks().any(|(_, plan)| matches!(plan.0, Plan::Woven(_)))
}

/// The fields of a run's variables, each in one array. The last run is padded.
struct Run([[f64; RUN]; 3]);

impl Run {
    #[inline(always)]
    fn get(&self, i: usize) -> Chi {
        let [d, c, factor] = &self.0;
        Chi { d: d[i], c: c[i], factor: factor[i] }
    }
}

pub(super) struct Band {
    runs: Vec<Run>,
    is_packed: bool,
    normals: Normals,
}

impl Band {
    pub fn new(spec: &TiledSpec) -> Self {
        let run = |run: &[Chi]| {
            let all: [Chi; RUN] = from_fn(|i| run[i.min(run.len() - 1)]);
            Run([all.map(|chi| chi.d), all.map(|chi| chi.c), all.map(|chi| chi.factor)])
        };
        let runs = variables(spec).chunks(RUN).map(run).collect();
        Self { runs, is_packed: is_packed(spec), normals: Normals::new() }
    }

    #[inline(always)]
    pub fn draw<T: Real>(&self, mut rng: Generator, entries: &mut [T]) {
        for (entries, run) in entries.chunks_mut(RUN).zip(&self.runs) {
            let mut values = [0.0; RUN];
            match self.is_packed {
                true => self.draw_packed(run, &mut rng, &mut values),
                false => self.draw_in_turn(run, &mut rng, &mut values),
            }
            entries.iter_mut().zip(values).for_each(|(entry, value)| *entry = T::from_f64(value));
        }
    }

    #[inline(always)]
    fn draw_packed(&self, run: &Run, rng: &mut Generator, values: &mut [f64; RUN]) {
        let (mut local, mut words, mut doubts) = (rng.clone(), [0; RUN], 0_u64);
        words.fill_with(|| local.next_u64());
        *rng = local;
        for (i, value) in values.iter_mut().enumerate() {
            let is_sure;
            (*value, is_sure) = run.get(i).propose_from(words[i], &self.normals);
            doubts |= u64::from(!is_sure) << i;
        }
        while doubts != 0 {
            let i = doubts.trailing_zeros() as usize;
            values[i] = run.get(i).draw_from(words[i], &self.normals, rng);
            doubts &= doubts - 1;
        }
    }

    /// Draws the variables of a run in turn. It bets that every first try is kept, and draws the run
    /// again where it loses.
    #[inline(always)]
    fn draw_in_turn(&self, run: &Run, rng: &mut Generator, values: &mut [f64; RUN]) {
        let (mut local, [mut xs, mut us], mut is_won) = (rng.clone(), [[0.0; RUN]; 2], true);
        for (x, u) in xs.iter_mut().zip(&mut us) {
            (*x, *u) = (self.normals.draw(&mut local), unit(&mut local));
        }
        for (i, value) in values.iter_mut().enumerate() {
            let is_sure;
            (*value, is_sure) = run.get(i).propose(xs[i], us[i]);
            is_won &= is_sure & (run.get(i).c != 0.0);
        }
        if is_won {
            *rng = local;
        } else {
            *values = from_fn(|i| run.get(i).draw(&self.normals, rng));
        }
    }
}
