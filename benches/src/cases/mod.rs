//! The list of cases.

mod c;
mod finite;
mod real;
mod reductions;
mod tiled;

use trapmat_core::{Backend, Options};

use crate::measure::Case;

/// The backends of this CPU besides the one in use, each with a name for its contender.
fn other_backends() -> anyhow::Result<Vec<(&'static str, Options)>> {
    let detected = Backend::detect()?;
    let named =
        |backend| (&*format!("ours on {backend}").leak(), Options::new().with_backend(backend));
    Ok(Backend::available().filter(|&backend| backend != detected).map(named).collect())
}

pub fn all() -> Vec<Case> {
    real::cases()
        .into_iter()
        .chain([c::case()])
        .chain(tiled::cases())
        .chain(finite::cases())
        .chain(reductions::cases())
        .collect()
}
