"""The woven rotation in NumPy, section by section as docs/src/woven.md defines it."""

import hashlib
import math

import numpy as np

WORD = 2**64
SLOTS, LANES = np.arange(8)[:, None], np.arange(16)
BUTTERFLIES = [([0, 1, 4, 5], 2, 1, 1), ([0, 1, 2, 3], 4, 1, 1)]  # Steps 5 and 6, for `turn`


# 1. The plan
def plan(n):
    d, L = 0, n
    while n > 65536 and L > 8192 and L % 128 == 0:
        d, L = d + 1, L // 8
    if not 128 <= L <= 131072:
        raise ValueError(f"the woven walk does not apply to n = {n}")
    P = [9 + (L > 1024) + (L > 8192) + (L > 65536), 6, 5 + (L > 16384), 4 + (L > 8192)][min(d, 3)]
    return d, L, P, (3 * d + 2 * P if d else P)


# 2. Random numbers
def child(seed, label, i):
    return hashlib.sha256(seed + label.encode("ascii") + i.to_bytes(8, "little")).digest()


def walk_seed(seed, n):
    return child(child(seed.to_bytes(8, "little") + bytes(24), "rotation", n), "long", n)


def rotl(word, by):
    return (word << by | word >> (64 - by)) % WORD


class Generator:
    def __init__(self, W, label):
        self.state = np.frombuffer(child(W, label, 0), "<u8").tolist()

    def next(self):
        s0, s1, s2, s3 = self.state
        result = (rotl((s0 + s3) % WORD, 23) + s0) % WORD
        s2, s3 = s2 ^ s0, s3 ^ s1
        self.state = s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 17) % WORD, rotl(s3, 45)
        return result

    def below(self, b):
        while (p := self.next() * b) % WORD < WORD % b:
            pass
        return p // WORD

    def shuffle(self, items):
        for i in range(len(items) - 1, 0, -1):
            j = self.below(i + 1)
            items[i], items[j] = items[j], items[i]
        return items

    def angle(self):
        while True:
            x, y = (2 * (((self.next() >> 12) + 0.5) / 2**52) - 1 for _ in range(2))
            if (q := x * x + y * y) < 1:
                return x / math.sqrt(q), y / math.sqrt(q)


# 3. The signs
def draw_signs(rng, T, G, end_groups):
    """Return sign(a, g), `in` and `out`, whose values are indexed by group, slot and lane."""

    def draw_bytes(words):
        return np.array([rng.next() for _ in range(words)], "<u8").view(np.uint8)

    pool = 1 - 2 * np.unpackbits(draw_bytes(16), bitorder="little").astype(np.int8).reshape(64, 16)
    window = [draw_bytes(math.ceil(G / 8)) % 64 for _ in range(T + 2)]

    def sign(a, g):
        return pool[(window[a][g, None] + np.arange(8)) % 64]

    first, last = (sign(a, np.arange(end_groups)) for a in (T, T + 1))
    if (np.sum(first < 0) + np.sum(last < 0)) % 2:
        first[0, 0, 0] *= -1
    return sign, first, last


# 4. The passes. Each is a list of batches (group numbers, their rows), with the extra groups last.
def stream_pass(rng, n, R, level):
    S, a = R * 8**level, []
    while len(a) < 8:
        if (value := rng.below(R)) not in a:
            a.append(value)
    shift = np.array([value + R * rng.below(8**level) for value in a])
    g = np.arange(n // 128)[:, None]
    return [(g[:, 0], (8 * (g // S) + np.arange(8)) * S + (g + shift) % S)]


def leaf_pass(rng, d, L):
    R, D, tail = L // 16, 8 * (L // 128), L % 16 != 0
    order = rng.shuffle(list(range(R)))
    if tail and (i := order.index(R - 1)) >= D:
        j = rng.below(D)
        order[i], order[j] = order[j], order[i]
    batches = [(np.arange(D // 8), order[:D])]
    if L % 128:
        extra = order[D:] + ([R] if tail else [])
        while len(extra) < 8:
            row = order[rng.below(D)]
            if row not in extra and not (tail and row == R - 1):
                extra.append(row)
        batches.append((D // 8, rng.shuffle(extra)))
    b = np.arange(8**d)[:, None]
    start = b * math.ceil(L / 128)
    return [((start + j).ravel(), (b * R + rows).reshape(-1, 8)) for j, rows in batches]


def draw_passes(rng, n, d, L, P, T, sigma):
    m = d + P // 2
    for t in range(T):
        if t >= 2 * (d + P):
            batches = stream_pass(rng, n, L // 16, t - 2 * (d + P))
        elif (r := t % (d + P)) < d:
            batches = stream_pass(rng, n, L // 16, d - 1 - r)
        else:
            batches = leaf_pass(rng, d, L)
        angles = None
        if t in ((m, m + d + P) if d else (m - 1, m)):
            angles = sigma * np.array([rng.angle() for _ in range(64)]).T.reshape(2, 4, 16)
        yield t, batches, angles


# 5. The product
def turn(v, slots, step, c, s):
    a, b = v[:, slots], v[:, np.add(slots, step)]
    v[:, slots], v[:, np.add(slots, step)] = c * a + s * b, c * b - s * a


def rotate(x, seed, transpose=False):
    """Multiply a float32 or float64 vector by the woven rotation of a seed, or by its transpose."""
    x, n, scalar = x.copy(), len(x), x.dtype.type
    d, L, P, T = plan(n)
    W, G, sigma = walk_seed(seed, n), 8**d * math.ceil(L / 128), math.sqrt(math.sqrt(4 / 8**T))
    sign, first, last = draw_signs(Generator(W, "signs"), T, G, n // 128 if d else G)
    passes = list(draw_passes(Generator(W, "passes"), n, d, L, P, T, sigma))
    way, one = (-1 if transpose else 1), scalar(1)
    for t, batches, angles in passes[::way]:
        mask = 8 * (SLOTS // 4) + (4 * (SLOTS % 2) if t % 2 else SLOTS % 4)
        constant = scalar(math.sqrt(0.125) if angles is None else 0.5 / sigma)
        work, written = [], np.zeros(n, bool)
        for g, rows in batches:
            target, source = (16 * rows[:, :, None] + lanes for lanes in (LANES, LANES ^ mask))
            target[target >= n] -= 16
            source[source >= n] -= 16
            work.append((g, source, target, written[source]))
            written[target] = True
        for g, source, target, again in work[::way]:
            c, s = (one, sign(t, g)[:, :4]) if angles is None else angles.astype(scalar)
            before = [first[g] if t == 0 else one, np.where(again, constant, one)]  # Steps 2 and 3
            turns = [([0, 2, 4, 6], 1, c, s), *BUTTERFLIES]  # Steps 4 to 6
            after = [last[g] if t == T - 1 else one]  # Step 7
            if transpose:
                source, target, before, after = target, source, after, before[::-1]
            v = x[source]
            for factor in before:
                v *= factor
            for slots, step, c, s in turns[::way]:
                turn(v, slots, step, c, -s if transpose else s)
            for factor in after:
                v *= factor
            x[target] = v
    return x
