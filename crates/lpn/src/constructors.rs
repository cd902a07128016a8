//! The constructors that both families have.

/// Defines `new` and `planned` in the `impl` of a spec, whose plan has a function `fastest`.
macro_rules! planned {
    ($spec:ident, $plan:ident) => {
        /// The short form of [`planned`](Self::planned), for one vector at a time.
        ///
        /// # Errors
        /// As for `planned`.
        pub fn new(
            field: impl Into<FieldId>,
            rows: usize,
            cols: usize,
            hardness: $crate::Hardness,
            seed: impl Into<Seed>,
        ) -> Result<Self> {
            Self::planned(&$crate::Request::new(field, rows, cols, hardness), seed)
        }

        /// A matrix on the fastest plan that meets a request. It is dense where that is expected to be
        /// faster.
        ///
        /// ```
        #[doc = concat!("use trapmat_lpn::", stringify!($spec), " as Spec;")]
        /// use trapmat_lpn::{Hardness, Prime32, Request, Seed};
        ///
        /// let n = 1 << 16;
        /// let request = Request::new(Prime32::BABY_BEAR, n, n, Hardness::Bits(128)).for_batches();
        /// assert!(!Spec::planned(&request, Seed::from_os()?)?.is_dense());
        /// assert!(Spec::planned(&request, 42).is_err());
        /// # Ok::<(), trapmat_lpn::Error>(())
        /// ```
        ///
        /// # Errors
        /// If a dimension is 0 or above 2²⁸, or `Bits` is outside 1 to 256. Also for `Hardness::Bits`
        /// with a seed made from a `u64`, which can be guessed; a test that wants both can go through
        /// [`from_plan`](Self::from_plan).
        pub fn planned(request: &$crate::Request, seed: impl Into<Seed>) -> Result<Self> {
            let seed = seed.into();
            $crate::hardness::check_seed(request, seed)?;
            let plan = $plan::fastest(request)?;
            Self::from_plan(request.field.clone(), request.rows, request.cols, plan, seed)
        }
    };
}

pub(crate) use planned;
