//! No kernel touches memory beside its buffers: each lies against a page that faults.

#![allow(unsafe_code)]

use trapmat::{
    Backend, Direction, Key, Layout, Operator, Options, RealSpec, View, ViewMut, Walk, Word,
};
use trapmat_testkit::on_threads;

use crate::fixtures::FIXTURES;
use crate::{Visitor, vectors, visit};

/// A multiple of every page size.
const GUARD: usize = 1 << 16;

/// Calls `body` on a copy of `words` that touches a guard at its end, or else at its start.
fn guarded<W: Word, R>(words: &[W], at_end: bool, body: impl FnOnce(&mut [W]) -> R) -> R {
    let (bytes, inner) = (size_of_val(words), size_of_val(words).max(1).next_multiple_of(GUARD));
    // SAFETY: the slice lies in the writable middle of a new mapping, aligned for `W` and filled
    // before it is made, and it does not outlive the mapping.
    unsafe {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let map =
            libc::mmap(std::ptr::null_mut(), inner + 2 * GUARD, libc::PROT_NONE, flags, -1, 0);
        assert_ne!(map, libc::MAP_FAILED);
        assert_eq!(libc::mprotect(map.add(GUARD), inner, libc::PROT_READ | libc::PROT_WRITE), 0);
        let start = map.add(GUARD + if at_end { inner - bytes } else { 0 }).cast::<W>();
        start.copy_from_nonoverlapping(words.as_ptr(), words.len());
        let result = body(std::slice::from_raw_parts_mut(start, words.len()));
        libc::munmap(map, inner + 2 * GUARD);
        result
    }
}

struct Guards;

impl Visitor for Guards {
    fn visit<W: Word, L: Layout<W>>(&mut self, m: &dyn Operator<W, L>, word: &dyn Fn(u64) -> W) {
        for (direction, count, at_end) in [Direction::Forward, Direction::Transpose]
            .into_iter()
            .flat_map(|d| [(d, 1, true), (d, 1, false), (d, 2, true), (d, 2, false), (d, 17, true)])
        {
            let (from, to) = direction.lengths(m.rows(), m.cols());
            let (xs, mut expected) =
                (vectors::<W, L>(count, from, word), vec![0.into(); count * L::words(to)]);
            let scratch = vec![W::from(9); m.scratch_len(count)];
            let found = guarded(&xs, at_end, |xs| {
                guarded(&expected, at_end, |ys| {
                    guarded(&scratch, at_end, |scratch| {
                        m.apply_into(direction, xs, ys, scratch).unwrap()
                    });
                    ys.to_vec()
                })
            });
            m.apply_batch_into(direction, &xs, &mut expected).unwrap();
            assert!(found == expected);
        }
    }
}

#[test]
fn products_stay_inside_their_buffers_at_ragged_sizes() {
    let blocked = [1, 63, 64, 65, 127, 129, 255, 257, 271, 1009, 8199].map(|n| (Walk::Blocked, n));
    let woven = [128, 129, 143, 144, 255, 1000, 1024, 8199, 67 << 10].map(|n| (Walk::Woven, n));
    let walks = blocked.into_iter().chain(woven);
    let walks =
        walks.map(|(walk, n)| Key::from(RealSpec::rotation(n, n, 1).unwrap().with_walk(walk)));
    let keys: Vec<_> =
        FIXTURES.iter().map(|fixture| Key::from_json(fixture.1).unwrap()).chain(walks).collect();
    for backend in Backend::available() {
        println!("backend {backend}");
        keys.iter().for_each(|key| {
            visit(key, &Options::new().with_backend(backend), &mut Guards).unwrap()
        });
    }
}

/// A call that may allocate divides one long vector among the threads.
#[test]
fn threaded_walks_stay_inside_their_buffers() {
    let sizes =
        [(Walk::Blocked, (1 << 18) + 7), (Walk::Woven, (1 << 18) + 7), (Walk::Woven, 1 << 18)];
    for (backend, (walk, n)) in Backend::available().flat_map(|b| sizes.map(|s| (b, s))) {
        let spec = RealSpec::rotation(n, n, 1).unwrap().with_walk(walk);
        let m = spec.build_with::<f32>(&Options::new().with_backend(backend)).unwrap();
        let x: Vec<f32> = (0..n).map(|i| (i % 97) as f32).collect();
        for (direction, at_end) in [(Direction::Forward, true), (Direction::Transpose, false)] {
            let mut expected = x.clone();
            m.apply_into(direction, &x, &mut expected, &mut vec![0.0; m.scratch_len(1)]).unwrap();
            guarded(&x, at_end, |x| {
                guarded(x, at_end, |y| {
                    on_threads(3, || m.apply_batch_into(direction, x, y)).unwrap();
                    assert!(y == expected);
                });
            });
        }
    }
}

#[test]
fn views_are_transposed_inside_their_buffers() {
    fn check<W: Word>() {
        let sides = [1, 15, 16, 17, 32, 49];
        for (rows, cols) in sides.into_iter().flat_map(|rows| sides.map(|cols| (rows, cols))) {
            let words: Vec<W> = (0..rows * cols).map(|i| W::from((i % 251) as u8)).collect();
            let transposed: Vec<W> =
                (0..rows * cols).map(|i| words[i % rows * cols + i / rows]).collect();
            for at_end in [true, false] {
                guarded(&words, at_end, |from| {
                    guarded(&words, at_end, |to| {
                        let source = View::row_major(from, rows, cols).unwrap();
                        ViewMut::column_major(to, rows, cols).unwrap().copy_from(source).unwrap();
                        assert!(to == transposed);
                    });
                });
            }
        }
    }
    check::<f32>();
    check::<f64>();
    check::<u8>();
}
