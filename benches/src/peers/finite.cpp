// Dense products by M4RI and FFLAS-FFPACK, on random operands that they own.

#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include <fflas-ffpack/fflas/fflas.h>
#include <givaro/modular.h>
#include <m4ri/m4ri.h>

struct Peer {
    virtual void multiply() = 0;
    virtual ~Peer() = default;
};

// The vectors are rows on the left, which is M4RI's fast way for one vector too.
struct Binary : Peer {
    mzd_t *matrix, *xs, *ys;

    Binary(size_t rows, size_t cols, size_t batch)
        : matrix(mzd_init(rows, cols)), xs(mzd_init(batch, rows)), ys(mzd_init(batch, cols)) {
        mzd_randomize(matrix);
        mzd_randomize(xs);
    }

    void multiply() override {
        if (xs->nrows == 1) {
            _mzd_mul_va(ys, xs, matrix, 1);
        } else {
            mzd_mul(ys, xs, matrix, 0);
        }
    }

    ~Binary() override {
        for (mzd_t *m : {matrix, xs, ys}) mzd_free(m);
    }
};

// A 31-bit prime is too large for FFLAS's floating-point fields.
struct Prime : Peer {
    Givaro::Modular<int64_t> field;
    size_t rows, cols, batch;
    std::vector<int64_t> matrix, xs, ys;

    Prime(uint32_t modulus, size_t rows, size_t cols, size_t batch)
        : field(modulus), rows(rows), cols(cols), batch(batch),
          matrix(rows * cols), xs(cols * batch), ys(rows * batch) {
        std::mt19937 bits;
        for (auto *entries : {&matrix, &xs})
            for (auto &x : *entries) x = bits() % modulus;
    }

    void multiply() override {
        using namespace FFLAS;
        if (batch == 1) {
            fgemv(field, FflasNoTrans, rows, cols, field.one, matrix.data(), cols, xs.data(), 1,
                  field.zero, ys.data(), 1);
        } else {
            fgemm(field, FflasNoTrans, FflasNoTrans, rows, batch, cols, field.one, matrix.data(), cols,
                  xs.data(), batch, field.zero, ys.data(), batch);
        }
    }
};

extern "C" Peer *peer_new(uint32_t modulus, size_t rows, size_t cols, size_t batch) {
    if (modulus == 2) return new Binary(rows, cols, batch);
    return new Prime(modulus, rows, cols, batch);
}

extern "C" void peer_multiply(Peer *peer) { peer->multiply(); }

extern "C" void peer_free(Peer *peer) { delete peer; }
