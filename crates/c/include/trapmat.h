/* trapmat: random rotations and projections that multiply a vector in near-linear time.
 *
 * A function that returns an int gives TRAPMAT_OK or an error code, and trapmat_last_error then has
 * the message. A matrix never changes, so any number of threads may use it at once. The library
 * starts no thread.
 *
 * `cargo xtask header` writes this file from the Rust source. Do not edit it. */

#ifndef TRAPMAT_H
#define TRAPMAT_H

#include <stddef.h>
#include <stdint.h>

/**
 * The walk that the other front ends take if none is named.
 */
#define TRAPMAT_BLOCKED 0

/**
 * The fastest walk, and the one to choose for a new matrix.
 */
#define TRAPMAT_WOVEN 1

/**
 * The paper's walk, which is much slower. A tiled Gaussian does not have it.
 */
#define TRAPMAT_KAC 2

/**
 * The call succeeded.
 */
#define TRAPMAT_OK 0

/**
 * A pointer is null, or is not aligned for its type.
 */
#define TRAPMAT_ERROR_POINTER 1

/**
 * A size, scale, walk, direction or value is out of range, or `TRAPMAT_BACKEND` is.
 */
#define TRAPMAT_ERROR_ARGUMENT 2

/**
 * The length of a buffer does not fit the matrix.
 */
#define TRAPMAT_ERROR_LENGTH 3

/**
 * The input and the output overlap.
 */
#define TRAPMAT_ERROR_OVERLAP 4

/**
 * The text is not the key of a real matrix.
 */
#define TRAPMAT_ERROR_KEY 5

/**
 * The matrix needs more than 16 GiB, or the system refuses a product's working memory.
 */
#define TRAPMAT_ERROR_MEMORY 6

/**
 * The library has a fault. Please report the message.
 */
#define TRAPMAT_ERROR_INTERNAL 7

/**
 * Multiply by the matrix.
 */
#define TRAPMAT_FORWARD 0

/**
 * Multiply by its transpose, which for a square rotation is its inverse.
 */
#define TRAPMAT_TRANSPOSE 1

/**
 * A real matrix. It holds its tables for both `float` and `double`. If it fits only one of them, by
 * its scale or its memory, every product in the other fails. If the system refuses the memory for
 * the tables, the process ends.
 */
typedef struct trapmat_matrix trapmat_matrix;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Makes the matrix of a key, which is the JSON text that `trapmat_to_key`, the command, Python and
 * Rust write. Like every constructor, it sets `*out` to a matrix for `trapmat_free`, or to null if
 * it fails.
 *
 * # Safety
 * `key` must end with a zero byte, and `out` must be writable.
 */
int trapmat_from_key(const char *key, struct trapmat_matrix **out);

/**
 * Makes a random rotation. If `rows` and `cols` differ, it is the first rows or columns of one.
 *
 * # Safety
 * `out` must be writable.
 */
int trapmat_rotation(size_t rows,
                     size_t cols,
                     uint64_t seed,
                     int walk,
                     struct trapmat_matrix **out);

/**
 * Makes a matrix like that of `trapmat_rotation`, which also reflects for half of all seeds.
 *
 * # Safety
 * `out` must be writable.
 */
int trapmat_orthogonal(size_t rows,
                       size_t cols,
                       uint64_t seed,
                       int walk,
                       struct trapmat_matrix **out);

/**
 * Makes a matrix as if of independent normal entries, whose standard deviation is `scale`. A scale
 * of `1.0 / sqrt(rows)` keeps lengths on average.
 *
 * # Safety
 * `out` must be writable.
 */
int trapmat_gaussian(size_t rows,
                     size_t cols,
                     double scale,
                     uint64_t seed,
                     int walk,
                     struct trapmat_matrix **out);

/**
 * Makes another matrix of the same law as `trapmat_gaussian`, whose memory does not grow with `cols`.
 *
 * # Safety
 * `out` must be writable.
 */
int trapmat_tiled_gaussian(size_t rows,
                           size_t cols,
                           double scale,
                           uint64_t seed,
                           int walk,
                           struct trapmat_matrix **out);

/**
 * Makes a symmetric matrix as if of independent normal entries. Their standard deviation is `scale`
 * off the diagonal, and `sqrt(2)` times that on it.
 *
 * # Safety
 * `out` must be writable.
 */
int trapmat_goe(size_t n, double scale, uint64_t seed, int walk, struct trapmat_matrix **out);

/**
 * Makes a matrix with random singular vectors and the given singular values. `count` must be the
 * smaller of `rows` and `cols`.
 *
 * # Safety
 * `values` must hold `count` numbers, and `out` must be writable.
 */
int trapmat_singular_values(size_t rows,
                            size_t cols,
                            const double *values,
                            size_t count,
                            uint64_t seed,
                            int walk,
                            struct trapmat_matrix **out);

/**
 * Makes a symmetric `n` by `n` matrix with random eigenvectors and the given eigenvalues.
 *
 * # Safety
 * `values` must hold `n` numbers, and `out` must be writable.
 */
int trapmat_eigenvalues(const double *values,
                        size_t n,
                        uint64_t seed,
                        int walk,
                        struct trapmat_matrix **out);

/**
 * Gives the message of the last call that failed on this thread, in UTF-8, or an empty string.
 * It is never null, and stays valid until another call fails on this thread or the thread ends.
 */
const char *trapmat_last_error(void);

/**
 * Multiplies each vector in `x`, and writes the products to `y`. The vectors lie one after another,
 * and `x_len` and `y_len` count entries. After an error, `y` is as it was.
 *
 * Each thread keeps some working memory, so it allocates nothing after its first call with a matrix.
 *
 * # Safety
 * `m` must not have been freed. `x` and `y` must hold `x_len` and `y_len` numbers, and no other
 * thread may write to `x` or use `y` during the call.
 */
int trapmat_apply_f32(const struct trapmat_matrix *m,
                      int direction,
                      const float *x,
                      size_t x_len,
                      float *y,
                      size_t y_len);

/**
 * Does what `trapmat_apply_f32` does, in double precision.
 *
 * # Safety
 * The caller must keep the promises of `trapmat_apply_f32`.
 */
int trapmat_apply_f64(const struct trapmat_matrix *m,
                      int direction,
                      const double *x,
                      size_t x_len,
                      double *y,
                      size_t y_len);

/**
 * Writes the numbers of rows and columns. A forward product takes `cols` entries to `rows`.
 *
 * # Safety
 * `m` must not have been freed, and `rows` and `cols` must be writable.
 */
int trapmat_shape(const struct trapmat_matrix *m, size_t *rows, size_t *cols);

/**
 * Sets `*key` to the matrix's key, which gives the same matrix in every later release and every front
 * end. The text belongs to the matrix, and is valid until that is freed.
 *
 * # Safety
 * `m` must not have been freed, and `key` must be writable.
 */
int trapmat_to_key(const struct trapmat_matrix *m,
                   const char **key);

/**
 * Frees a matrix. It does nothing with a null pointer.
 *
 * # Safety
 * `m` must come from a constructor, and no thread may use it during or after this call.
 */
void trapmat_free(struct trapmat_matrix *m);

/**
 * Gives the library's version, such as `0.1.0`. The text is never freed.
 */
const char *trapmat_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TRAPMAT_H */
