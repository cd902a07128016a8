// One matrix serves many threads, and each thread has its own last error.

#undef NDEBUG
#include <trapmat.h>

#include <cassert>
#include <memory>
#include <string>
#include <thread>
#include <vector>

using Matrix = std::unique_ptr<trapmat_matrix, decltype(&trapmat_free)>;

static std::vector<double> project(const Matrix &m, const std::vector<double> &x) {
    std::vector<double> y(x.size() / 1000 * 64);
    assert(trapmat_apply_f64(m.get(), TRAPMAT_FORWARD, x.data(), x.size(), y.data(), y.size()) == TRAPMAT_OK);
    return y;
}

// It calls the library while its thread ends.
struct LastCall {
    const Matrix &m;
    ~LastCall() { assert(project(m, std::vector<double>(1000, 1)).at(0) != 0); }
};

int main() {
    trapmat_matrix *raw = nullptr;
    assert(trapmat_gaussian(64, 1000, 0.125, 42, TRAPMAT_WOVEN, &raw) == TRAPMAT_OK);
    const Matrix m(raw, trapmat_free);

    std::vector<std::thread> threads;
    for (size_t i = 1; i <= 8; i++) {
        const std::vector<double> x(1000 * i, double(i));
        threads.emplace_back([&m, i, x, expected = project(m, x)] {
            thread_local LastCall last{m};
            double y[64];
            assert(trapmat_apply_f64(m.get(), TRAPMAT_FORWARD, x.data(), 900 + i, y, 64) == TRAPMAT_ERROR_LENGTH);
            for (int round = 0; round < 200; round++) assert(project(m, x) == expected);
            assert(std::string(trapmat_last_error()).find(std::to_string(900 + i)) != std::string::npos);
        });
    }
    for (auto &thread : threads) thread.join();
    assert(std::string(trapmat_last_error()).empty());
}
