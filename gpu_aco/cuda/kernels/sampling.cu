// The warp, random numbers and weighted choice: see gpu_aco/colony/sampling.py.
//
// A warp does one job, such as one ant's walk. All its lanes hold that job's state in registers, and they
// share out its edges, so that neighbouring lanes read neighbouring memory.

#define DEVICE __device__ __forceinline__

constexpr unsigned ALL_LANES = 0xFFFFFFFFu;
constexpr int NO_SCORE = 0;  // below that of any allowed edge

DEVICE int lane() { return threadIdx.x % WARP; }

DEVICE long long warp() { return ((long long)blockIdx.x * blockDim.x + threadIdx.x) / WARP; }

DEVICE int warp_max(int value) {
    for (int step = WARP / 2; step; step /= 2) value = max(value, __shfl_xor_sync(ALL_LANES, value, step));
    return value;
}

DEVICE unsigned warp_sum(unsigned value) {
    for (int step = WARP / 2; step; step /= 2) value += __shfl_xor_sync(ALL_LANES, value, step);
    return value;
}

DEVICE unsigned draw(unsigned key, unsigned counter) {
    unsigned bits = key + counter * GOLDEN;
    bits = (bits ^ (bits >> 16)) * 0x85EBCA6Bu;
    bits = (bits ^ (bits >> 13)) * 0xC2B2AE35u;
    return bits ^ (bits >> 16);
}

DEVICE float logarithm(float value) {
    const int bits = __float_as_int(value);
    const float fraction = (float)(bits & MANTISSA) * PER_MANTISSA;
    return ((float)bits * PER_MANTISSA - EXPONENT_BIAS) + CURVE * fraction * (1.0f - fraction);
}

DEVICE int heuristic_weight(const Rules& rules, float time, float least_time) {
    return ALLOWED - (int)(rules.beta * logarithm(fmaxf(time, least_time)));
}

DEVICE int pheromone_weight(const Rules& rules, int pheromone) { return (int)(rules.alpha * (float)pheromone); }

DEVICE int noise(const Rules& rules, unsigned bits, int label) { return rules.noise[(bits + label) % NOISE_ROWS]; }

// An allowed edge's score, with its column in the low bits, so that the largest says which edge won.
DEVICE int ranked(const Rules& rules, int weight, unsigned bits, int column) {
    return (weight + noise(rules, bits, column)) << COLUMN_BITS | column;
}

// The column of the best score that any lane has; NONE if no edge was allowed.
DEVICE int winner(int score) {
    score = warp_max(score);
    return score == NO_SCORE ? NONE : score % MOST_COLUMNS;
}

struct Window {
    int first;
    int count;
};

DEVICE Window window(int first, int end, int most, unsigned bits) {
    const int count = max(end - first, 0);
    const int shift = (int)((long long)(bits >> 16) * (count + most - 1) >> 16) - (most - 1);
    return {first + max(min(shift, count - most), 0), min(count, most)};
}
