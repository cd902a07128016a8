/* A rotation there and back, and every kind of misuse. It is run under valgrind. */

#undef NDEBUG
#include <assert.h>
#include <dirent.h>
#include <math.h>
#include <string.h>
#include <trapmat.h>

enum { N = 768 };

static int fails(int code, int expected, const char *cause) {
    return code == expected && strstr(trapmat_last_error(), cause) != NULL;
}

/* Linux lists a process's threads in a folder. */
static int is_only_thread(void) {
    int count = 0;
    DIR *folder = opendir("/proc/self/task");
    if (!folder) return 1;
    for (struct dirent *entry; (entry = readdir(folder));) count += entry->d_name[0] != '.';
    closedir(folder);
    return count == 1;
}

int main(void) {
    static float x[2 * N], y[2 * N], back[2 * N];
    trapmat_matrix *m = NULL, *other = NULL;
    size_t rows, cols;
    const char *key;
    uint32_t bits;

    assert(strlen(trapmat_version()) >= 5 && trapmat_last_error()[0] == 0);
    for (int i = 0; i < 2 * N; i++) x[i] = (float)(i % 7 - 3);
    assert(trapmat_rotation(N, N, 42, TRAPMAT_WOVEN, &m) == TRAPMAT_OK);
    assert(trapmat_shape(m, &rows, &cols) == TRAPMAT_OK && rows == N && cols == N);
    assert(trapmat_apply_f32(m, TRAPMAT_FORWARD, x, 2 * N, y, 2 * N) == TRAPMAT_OK);
    memcpy(&bits, y, sizeof bits);
    assert(bits == 0x3ff4111c); /* the book's test vector */

    assert(trapmat_to_key(m, &key) == TRAPMAT_OK && trapmat_from_key(key, &other) == TRAPMAT_OK);
    assert(trapmat_apply_f32(other, TRAPMAT_TRANSPOSE, y, 2 * N, back, 2 * N) == TRAPMAT_OK);
    for (int i = 0; i < 2 * N; i++) assert(fabsf(back[i] - x[i]) < 1e-4f);
    trapmat_free(other);

    memcpy(back, y, sizeof y);
    assert(fails(trapmat_apply_f32(NULL, 0, x, N, y, N), TRAPMAT_ERROR_POINTER, "`m` is null"));
    assert(fails(trapmat_apply_f32(m, 0, NULL, N, y, N), TRAPMAT_ERROR_POINTER, "`x` is null"));
    assert(fails(trapmat_apply_f32(m, 0, x, N, NULL, N), TRAPMAT_ERROR_POINTER, "`y` is null"));
    assert(fails(trapmat_apply_f32(m, 0, (float *)((uintptr_t)x + 1), N, y, N), TRAPMAT_ERROR_POINTER, "aligned"));
    assert(fails(trapmat_apply_f32(m, 2, x, N, y, N), TRAPMAT_ERROR_ARGUMENT, "direction"));
    assert(fails(trapmat_apply_f32(m, 0, x, N - 1, y, N), TRAPMAT_ERROR_LENGTH, "767"));
    assert(fails(trapmat_apply_f32(m, 0, x, 2 * N, y, N), TRAPMAT_ERROR_LENGTH, "1536"));
    assert(fails(trapmat_apply_f32(m, 0, x, 0, y, N), TRAPMAT_ERROR_LENGTH, "768"));
    assert(fails(trapmat_apply_f32(m, 0, x, SIZE_MAX, y, N), TRAPMAT_ERROR_LENGTH, "longer"));
    assert(fails(trapmat_apply_f32(m, 0, y, N, y, N), TRAPMAT_ERROR_OVERLAP, "overlap"));
    assert(fails(trapmat_apply_f32(m, 0, y + N - 1, N, y, N), TRAPMAT_ERROR_OVERLAP, "overlap"));
    assert(fails(trapmat_apply_f32(m, 0, y, N, y + N - 1, N), TRAPMAT_ERROR_OVERLAP, "overlap"));
    assert(memcmp(back, y, sizeof y) == 0);
    assert(trapmat_apply_f32(m, 0, y, N, y + N, N) == TRAPMAT_OK);
    assert(trapmat_apply_f32(m, 0, NULL, 0, NULL, 0) == TRAPMAT_OK);

    assert(fails(trapmat_shape(m, NULL, &cols), TRAPMAT_ERROR_POINTER, "`rows`"));
    assert(fails(trapmat_to_key(m, NULL), TRAPMAT_ERROR_POINTER, "`key`"));
    assert(fails(trapmat_from_key(NULL, &other), TRAPMAT_ERROR_POINTER, "`key`") && !other);
    assert(fails(trapmat_from_key("{", &other), TRAPMAT_ERROR_KEY, "damaged"));
    assert(fails(trapmat_from_key(key, NULL), TRAPMAT_ERROR_POINTER, "`out`"));
    assert(fails(trapmat_rotation(0, N, 1, TRAPMAT_WOVEN, &other), TRAPMAT_ERROR_ARGUMENT, "rows"));
    assert(fails(trapmat_rotation(N, SIZE_MAX, 1, TRAPMAT_WOVEN, &other), TRAPMAT_ERROR_ARGUMENT, "columns"));
    assert(fails(trapmat_rotation(N, N, 1, 9, &other), TRAPMAT_ERROR_ARGUMENT, "walk"));
    assert(fails(trapmat_gaussian(N, N, NAN, 1, TRAPMAT_WOVEN, &other), TRAPMAT_ERROR_ARGUMENT, "scale"));
    assert(fails(trapmat_eigenvalues(NULL, N, 1, TRAPMAT_WOVEN, &other), TRAPMAT_ERROR_POINTER, "`values`"));
    assert(fails(trapmat_rotation(1 << 28, 1 << 28, 1, TRAPMAT_KAC, &other), TRAPMAT_ERROR_MEMORY, "limit"));

    /* The other front ends sample a matrix of this size on several threads. */
    assert(trapmat_gaussian(70000, 70000, 1, 1, TRAPMAT_BLOCKED, &other) == TRAPMAT_OK);
    assert(is_only_thread());

    trapmat_free(other);
    trapmat_free(m);
    trapmat_free(NULL);
    return 0;
}
