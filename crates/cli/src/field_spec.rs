//! The specs of the finite-field families, as one type.

use anyhow::{Result, bail};
use trapmat::{FieldId, FieldOperator, Key, LpnSpec, McElieceSpec, Options};

use crate::entries::FileField;

pub enum FieldSpec {
    Lpn(LpnSpec),
    McEliece(McElieceSpec),
}

/// Evaluates an expression on the spec of whichever family.
macro_rules! each {
    ($this:expr, |$spec:ident| $body:expr) => {
        match $this {
            FieldSpec::Lpn($spec) => $body,
            FieldSpec::McEliece($spec) => $body,
        }
    };
}

impl FieldSpec {
    pub fn new(key: Key) -> Result<Self> {
        match key {
            Key::Lpn(spec) => Ok(Self::Lpn(spec)),
            Key::McEliece(spec) => Ok(Self::McEliece(spec)),
            _ => bail!("this command does not know the key's family"),
        }
    }

    pub fn into_key(self) -> Key {
        each!(self, |spec| spec.into())
    }

    pub fn field(&self) -> &FieldId {
        each!(self, |spec| spec.field())
    }

    pub fn shape(&self) -> (usize, usize) {
        each!(self, |spec| (spec.rows(), spec.cols()))
    }

    pub fn memory(&self) -> u64 {
        each!(self, |spec| spec.memory())
    }

    pub fn operations(&self) -> u64 {
        each!(self, |spec| spec.operations())
    }

    pub fn expected_speedup(&self) -> f64 {
        each!(self, |spec| spec.expected_speedup())
    }

    pub fn build<F: FileField>(
        &self,
        field: F,
        options: &Options,
    ) -> trapmat::Result<FieldOperator<F>> {
        each!(self, |spec| spec.build_with(field, options))
    }
}
