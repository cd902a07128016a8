//! Whom a matrix must fool.

/// How hard it must be to tell a finite-field matrix from a uniform one. There is no default.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hardness {
    /// The matrix is random enough for an algorithm that is not attacking you. It keeps no secret.
    Algorithmic,
    /// The cheapest attack that the estimator knows costs at least 2 to this power, and the matrix is
    /// never weaker than an algorithmic one. Only the LPN families offer this.
    Bits(u32),
}
