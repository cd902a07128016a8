// A C interface to rabitqlib's default rotation. `cargo xtask bench` builds it as a shared library.

#include <rabitqlib/core/rotator.hpp>

using Rotator = rabitqlib::Rotator<float>;

extern "C" {

// Null at a size that it refuses.
Rotator* rotator_new(size_t n, uint32_t seed) {
    try {
        return rabitqlib::choose_rotator<float>(n, rabitqlib::RotatorType::FhtKacRotator, 0, seed);
    } catch (const std::invalid_argument&) {
        return nullptr;
    }
}

size_t rotator_output_len(const Rotator* rotator) { return rotator->size(); }

void rotator_apply(const Rotator* rotator, const float* x, float* y) { rotator->rotate(x, y); }
}
