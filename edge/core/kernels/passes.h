/* The element-wise passes, written once. A kernel file includes this after it has defined TARGET, PASSES, the types
 * `lanes` and `unsigned_lanes` of LANES 32-bit integers, and the few operations on them that C has no operator for.
 * times_q31 rounds down. Every count is a multiple of 16. The bounds in the comments hold for any model that loads. */

TARGET static inline lanes all(int32_t value)
{
    return (lanes){0} + value;
}

TARGET static inline lanes load(const int32_t *from)
{
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

TARGET static inline void store(int32_t *to, lanes value)
{
    memcpy(to, &value, sizeof value);
}

TARGET static inline lanes raised(lanes value, int bits)
{
    return (lanes)((unsigned_lanes)value << bits);
}

TARGET static inline lanes clamped(lanes value, int32_t limit)
{
    return smaller(larger(value, all(-limit)), all(limit));
}

TARGET static inline lanes times_q15(lanes value, const int16_t *factors_q15)
{
    return times_q31(value, raised(load_shorts(factors_q15), 16));
}

typedef struct {
    int32_t low, high; /* with 0 between them, and both under 2^29 in magnitude */
} range;

TARGET static inline range smooth(const phy_matrix *matrix, const int32_t *x, int32_t *out)
{
    const int16_t *smoothing = matrix->smoothing_q15;
    lanes low = all(0), high = all(0);
    for (int i = 0, count = matrix->inputs; i < count; i += LANES) {
        lanes value = times_q15(raised(load(x + i), 3), smoothing + i);
        low = smaller(low, value);
        high = larger(high, value);
        store(out + i, value);
    }
    return (range){smallest_lane(low), largest_lane(high)};
}

/* Layer norm without its division, which goes into the row's scale: the true row is out / sqrt(*energy) / 2^19,
 * times a gain that the weights hold. */
TARGET static inline range centre_and_smooth(const phy_matrix *matrix, const int32_t *x, int32_t *out, uint32_t *energy)
{
    const int16_t *smoothing = matrix->smoothing_q15;
    int count = matrix->inputs;
    lanes sum = all(0), largest = all(0);
    for (int i = 0; i < count; i += LANES) {
        lanes value = load(x + i);
        sum += value >> 6;
        largest = larger(largest, larger(value, -value));
    }
    int32_t mean = lane_total(sum) / count * 64;
    int up = phy_min(19, 28 - phy_top_bit((uint32_t)(largest_lane(largest) + phy_max(mean, -mean)) | 1));

    lanes low = all(0), high = all(0), squares = all(0);
    for (int i = 0; i < count; i += LANES) {
        lanes centred = raised(load(x + i) - mean, up), coarse = centred >> 19; /* under 2^29, and up to 2^10 */
        lanes value = times_q15(centred, smoothing + i);
        squares += coarse * coarse;
        low = smaller(low, value);
        high = larger(high, value);
        store(out + i, value);
    }
    *energy = (uint32_t)lane_total(squares) + ((uint32_t)matrix->norm_floor_q32 >> phy_min(31, 2 * (19 - up))) + 1;
    return (range){smallest_lane(low), largest_lane(high)};
}

/* Of a value from 2^30 up, by two steps of Heron's method. */
static inline uint32_t square_root(uint32_t value)
{
    uint32_t root = 23000 + value / 98304;
    root = (root + value / root) / 2;
    return (root + value / root) / 2;
}

/* Spreads a row's own range over the bytes -127 to 127. work has room for the row. */
TARGET static phy_row_scale quantise(const phy_matrix *matrix, const int32_t *x_q16, int32_t *work, int8_t *bytes)
{
    uint32_t energy = 0;
    range seen = matrix->norm_floor_q32 ? centre_and_smooth(matrix, x_q16, work, &energy) : smooth(matrix, x_q16, work);
    uint32_t span = (uint32_t)(seen.high - seen.low) | 1;
    int up = 29 - phy_top_bit(span);
    uint32_t step = (span << up) / (253 * 256) + 1; /* 14 or 15 bits */
    int32_t inverse = (int32_t)(0x80000000u / step);
    int32_t zero = (((int32_t)((int64_t)seen.low * (1 << up) * inverse >> 31) + 128) >> 8) + 127;
    for (int i = 0, count = matrix->inputs; i < count; i += LANES)
        store_bytes(bytes + i, (times_q31(raised(load(work + i), up), all(inverse)) + (128 - zero * 256)) >> 8);

    int exponent = 8 - up - 3;
    if (energy) {
        int halves = (31 - phy_top_bit(energy)) / 2;
        step = (step << 17) / square_root(energy << 2 * halves);
        exponent = 8 - up - 17 + halves - 19;
    }
    int spare = 31 - phy_top_bit(step);
    return (phy_row_scale){zero, (int32_t)(step << spare >> 16), exponent + 16 - spare};
}

/* max(x, 0) less a small bump in |x|, which is a polynomial fitted to within 0.0005. */
TARGET static inline lanes gelu(lanes x_q16)
{
    const int32_t end_q12 = 15872;
    lanes size_q12 = smaller(larger(x_q16, -x_q16) >> 4, all(end_q12)), rest_q12 = end_q12 - size_q12;
    lanes cubic_q23 = (size_q12 * 4543 >> 12) - 18868;
    cubic_q23 = (cubic_q23 * size_q12 >> 12) - 2332;
    cubic_q23 = (cubic_q23 * size_q12 >> 12) + 72607;
    lanes shape_q10 = (size_q12 * rest_q12 >> 12) * (rest_q12 * rest_q12 >> 12) >> 14;
    return larger(x_q16, all(0)) - (shape_q10 * cubic_q23 >> 17);
}

#define EACH_OUTPUT(finish)                                                                          \
    for (int i = 0; i < m.outputs; i += LANES) {                                                     \
        lanes exact = load(sums + i) + load_shorts(m.column_sums + i) * scale.zero;                  \
        lanes scaled = times_q31(raised(exact, 4), load_shorts(m.scales + i) * scale.mantissa);      \
        lanes value = raised(clamped(scaled >> down, (1 << 28) >> up), up) + load(m.biases_q16 + i); \
        finish;                                                                                      \
    }

/* One row of a product's sums to Q16, or with PHY_TO_BYTES to int8. */
TARGET static void rescale(const phy_matrix *matrix, phy_row_scale scale, const int32_t *sums, phy_finish finish,
                           const int32_t *residual_q16, void *out)
{
    const phy_matrix m = *matrix;
    int shift = phy_clamp(scale.exponent + m.exponent + 27, 28);
    int up = phy_max(shift, 0), down = up - shift;
    int32_t *out_q16 = out;
    switch (finish) {
    case PHY_LINEAR:
        EACH_OUTPUT(store(out_q16 + i, value))
        break;
    case PHY_GELU:
        EACH_OUTPUT(store(out_q16 + i, gelu(smaller(value, all(PHY_MAX_VALUE)))))
        break;
    case PHY_ADD_RESIDUAL:
        EACH_OUTPUT(store(out_q16 + i, clamped(value + load(residual_q16 + i), PHY_MAX_VALUE)))
        break;
    case PHY_TO_BYTES: /* the biases hold the half that rounds */
        EACH_OUTPUT(store_bytes((int8_t *)out + i, clamped(value >> PHY_BYTE_SHIFT, 127)))
        break;
    }
}

/* x is `taps` rows, oldest first, and the weights likewise. */
TARGET static void depthwise(const int32_t *x_q16, int width, int taps, const int16_t *weights_q15,
                             const int32_t *biases_q16, int32_t *out_q16)
{
    for (int i = 0; i < width; i += PHY_PANEL) {
        lanes sums[PHY_PANEL / LANES];
        PHY_UNROLLED for (int j = 0; j < PHY_PANEL / LANES; j++)
            sums[j] = load(biases_q16 + i + j * LANES);
        for (int at = i; at < taps * width; at += width) {
            const int32_t *x = x_q16 + at;
            const int16_t *weights = weights_q15 + at;
            PHY_UNROLLED for (int j = 0; j < PHY_PANEL / LANES; j++)
                sums[j] += times_q15(load(x + j * LANES), weights + j * LANES);
        }
        PHY_UNROLLED for (int j = 0; j < PHY_PANEL / LANES; j++)
            store(out_q16 + i + j * LANES, clamped(sums[j], PHY_MAX_VALUE));
    }
}

/* Attention weights of 14 bits, in two planes of 7, with the largest near 2^14. Returns their total.
 * visible is -1 or 0 for each key, and not all 0. A logit times sharpness / 2^34 is in powers of two. */
TARGET static uint32_t softmax(const int32_t *logits, const int32_t *visible, int n_keys, int32_t sharpness,
                               int8_t *high, int8_t *low)
{
    const int32_t lift = 1 << 20; /* makes every logit positive, so that a hidden one can be 0 */
    lanes top = all(0), total = all(0);
    for (int i = 0; i < n_keys; i += LANES)
        top = larger(top, (load(logits + i) + lift) & load(visible + i));
    top = all(largest_lane(top));
    for (int i = 0; i < n_keys; i += LANES) {
        lanes below = top - ((load(logits + i) + lift) & load(visible + i));
        lanes halvings_q12 = times_q31(raised(below, 9), all(sharpness));
        lanes weight = PHY_HALF_TO_THE_Q14(halvings_q12 & 4095) >> smaller(halvings_q12 >> 12, all(15));
        weight &= load(visible + i);
        total += weight;
        store_bytes(high + i, weight >> 7);
        store_bytes(low + i, weight & 127);
    }
    return (uint32_t)lane_total(total);
}

/* One head's weighted mean, from the products of the two planes with the values. */
TARGET static void average(const int32_t *high, const int32_t *low, uint32_t total, int32_t *out_q16)
{
    int32_t inverse = (int32_t)(UINT32_MAX / total << (PHY_BYTE_SHIFT - 1));
    for (int i = 0; i < PHY_HEAD_WIDTH; i += LANES)
        store(out_q16 + i, times_q31(raised(load(high + i), 7) + load(low + i), all(inverse)));
}

/* row = (scores - the best) >> shift, rounded, and no lower than floor. Scores lie within 2^30 of each other. */
TARGET static void below_best(const int32_t *scores, int count, int shift, int32_t floor, int16_t *row)
{
    lanes top = load(scores);
    for (int i = 0; i < count; i += LANES)
        top = larger(top, load(scores + i));
    top = all(largest_lane(top) - (1 << shift >> 1));
    for (int i = 0; i < count; i += LANES)
        store_shorts(row + i, larger((load(scores + i) - top) >> shift, all(floor)));
}

const phy_passes PASSES = {quantise, rescale, depthwise, softmax, average, below_best};
