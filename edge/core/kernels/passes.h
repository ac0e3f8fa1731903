/* The element-wise passes, written once. A kernel file includes this after it has defined TARGET, PASSES, the types
 * `lanes` and `unsigned_lanes` of LANES 32-bit integers, and the few operations on them that C has no operator for.
 * times_q31 rounds down. Every count is a multiple of 16. The bounds in the comments hold for any model that loads. */

/* A strip of values is loaded before any is stored, so that a core that runs in order can overlap their work.
 * i is where the strip starts, and j counts its vectors. */
#define STRIP (LANES > 1 ? PHY_PANEL / LANES : 2)
#define EACH_STRIP(count) for (ptrdiff_t i = 0, end = (count); i < end; i += STRIP * LANES)
#define IN_STRIP PHY_UNROLLED for (int j = 0; j < STRIP; j++)
#define HERE (i + j * LANES)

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

/* What is learnt about a row on its way to bytes. */
typedef struct {
    int32_t mean, up;  /* for a norm: (x - mean) << up is under 2^29 */
    uint32_t energy;   /* for a norm: the sum of that, over 2^19, squared */
    int32_t low, high; /* once smoothed: with 0 between them, and under 2^29 in magnitude */
    int32_t lift, inverse, offset; /* a byte is (((smoothed << lift) * inverse >> 31) + offset) >> 8 */
} row_facts;

TARGET static inline void find_centre(const int32_t *x, int count, row_facts *row)
{
    lanes sum = all(0), low = all(0), high = all(0);
    EACH_STRIP(count) IN_STRIP {
        lanes value = load(x + HERE);
        sum += value >> 6;
        low = smaller(low, value);
        high = larger(high, value);
    }
    row->mean = lane_total(sum) / count * 64;
    int32_t farthest = largest_lane(larger(high, -low)) + phy_max(row->mean, -row->mean);
    row->up = phy_min(19, 28 - phy_top_bit((uint32_t)farthest | 1));
}

/* With `normed`, a layer norm without its division, which goes into the row's scale. */
TARGET static inline void smooth(const phy_matrix *matrix, const int32_t *x, row_facts *row, int32_t *out,
                                 const int normed)
{
    const int16_t *smoothing = matrix->smoothing_q15;
    int32_t mean = normed ? row->mean : 0, up = normed ? row->up : 3;
    lanes low = all(0), high = all(0), squares = all(0);
    EACH_STRIP(matrix->inputs) {
        lanes values[STRIP];
        IN_STRIP {
            lanes centred = raised(load(x + HERE) - mean, up);
            if (normed)
                squares += (centred >> 19) * (centred >> 19);
            values[j] = times_q15(centred, smoothing + HERE);
            low = smaller(low, values[j]);
            high = larger(high, values[j]);
        }
        IN_STRIP store(out + HERE, values[j]);
    }
    row->low = smallest_lane(low);
    row->high = largest_lane(high);
    uint32_t floor = (uint32_t)matrix->norm_floor_q32 >> phy_min(31, 38 - 2 * up);
    row->energy = normed ? (uint32_t)lane_total(squares) + floor + 1 : 0;
}

/* Of a value from 2^30 up, by two steps of Heron's method. */
static inline uint32_t square_root(uint32_t value)
{
    uint32_t root = 23000 + value / 98304;
    root = (root + value / root) / 2;
    return (root + value / root) / 2;
}

/* Spreads a row's own range over the bytes -127 to 127. */
static inline phy_row_scale choose_scale(row_facts *row)
{
    uint32_t span = (uint32_t)(row->high - row->low) | 1;
    int lift = row->lift = 29 - phy_top_bit(span);
    uint32_t step = (span << lift) / (253 * 256) + 1; /* 14 or 15 bits */
    row->inverse = (int32_t)(0x80000000u / step);
    int32_t zero = (((int32_t)((int64_t)(row->low * (1 << lift)) * row->inverse >> 31) + 128) >> 8) + 127;
    row->offset = 128 - zero * 256;

    int exponent = 8 - lift - 3;
    if (row->energy) {
        int halves = (31 - phy_top_bit(row->energy)) / 2;
        step = (step << 17) / square_root(row->energy << 2 * halves);
        exponent = 8 - lift - 17 + halves - 19;
    }
    int spare = 31 - phy_top_bit(step);
    return (phy_row_scale){zero, (int32_t)(step << spare >> 16), exponent + 16 - spare};
}

TARGET static inline void to_bytes(const int32_t *smoothed, int count, row_facts row, int8_t *bytes)
{
    EACH_STRIP(count) {
        lanes values[STRIP];
        IN_STRIP values[j] = times_q31(raised(load(smoothed + HERE), row.lift), all(row.inverse));
        IN_STRIP values[j] = (values[j] + row.offset) >> 8;
        store_bytes(bytes + i, values);
    }
}

/* Each step is taken for all rows before the next, so that none waits for the divisions of the one before. */
TARGET static void quantise(const phy_matrix *matrix, const int32_t *x_q16, int stride, int n_rows, int32_t *work,
                            int8_t *bytes, phy_row_scale *scales)
{
    row_facts rows[PHY_MOST_ROWS];
    int count = matrix->inputs;
    if (matrix->norm_floor_q32) {
        for (int r = 0; r < n_rows; r++)
            find_centre(x_q16 + r * stride, count, &rows[r]);
        for (int r = 0; r < n_rows; r++)
            smooth(matrix, x_q16 + r * stride, &rows[r], work + r * count, 1);
    } else {
        for (int r = 0; r < n_rows; r++)
            smooth(matrix, x_q16 + r * stride, &rows[r], work + r * count, 0);
    }
    for (int r = 0; r < n_rows; r++)
        scales[r] = choose_scale(&rows[r]);
    for (int r = 0; r < n_rows; r++)
        to_bytes(work + r * count, count, rows[r], bytes + r * count);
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

/* Leaves each value under 2^29 in magnitude. */
#define EACH_OUTPUT(finished, write)                                                                          \
    EACH_STRIP(m.outputs) {                                                                                   \
        lanes values[STRIP];                                                                                  \
        IN_STRIP {                                                                                            \
            lanes exact = load(sums + HERE) + load_shorts(m.column_sums + HERE) * scale.zero;                 \
            lanes scaled = times_q31(raised(exact, 4), load_shorts(m.scales + HERE) * scale.mantissa);        \
            lanes value = raised(clamped(scaled >> down, (1 << 28) >> up), up) + load(m.biases_q16 + HERE);   \
            values[j] = finished;                                                                             \
        }                                                                                                     \
        write;                                                                                                \
    }
#define WRITE_Q16 IN_STRIP store(out_q16 + HERE, values[j])

/* One row of a product's sums to Q16, or with PHY_TO_BYTES to int8. out may be the sums themselves. */
TARGET static void rescale(const phy_matrix *matrix, phy_row_scale scale, const int32_t *sums, phy_finish finish,
                           const int32_t *residual_q16, void *out)
{
    const phy_matrix m = *matrix;
    int shift = phy_clamp(scale.exponent + m.exponent + 27, 28);
    int up = phy_max(shift, 0), down = up - shift;
    int32_t *out_q16 = out;
    if (finish == PHY_ADD_RESIDUAL) {
        EACH_OUTPUT(clamped(value + load(residual_q16 + HERE), PHY_MAX_VALUE), WRITE_Q16)
    } else if (finish == PHY_TO_BYTES) { /* the biases hold the half that rounds */
        EACH_OUTPUT(clamped(value >> PHY_BYTE_SHIFT, 127), store_bytes((int8_t *)out + i, values))
    } else {
        EACH_OUTPUT(value, WRITE_Q16)
    }
    if (finish == PHY_GELU) { /* in a loop of its own, because one long chain of products stalls a core */
        EACH_STRIP(m.outputs) {
            lanes values[STRIP];
            IN_STRIP values[j] = gelu(smaller(load(out_q16 + HERE), all(PHY_MAX_VALUE)));
            WRITE_Q16;
        }
    }
}

/* x is `taps` rows, oldest first, and the weights likewise. */
TARGET static void depthwise(const int32_t *x_q16, int width, int taps, const int16_t *weights_q15,
                             const int32_t *biases_q16, int32_t *out_q16)
{
    EACH_STRIP(width) {
        lanes values[STRIP];
        IN_STRIP values[j] = load(biases_q16 + HERE);
        for (ptrdiff_t at = i; at < taps * width; at += width) {
            const int32_t *x = x_q16 + at;
            const int16_t *weights = weights_q15 + at;
            IN_STRIP values[j] += times_q15(load(x + j * LANES), weights + j * LANES);
        }
        IN_STRIP values[j] = clamped(values[j], PHY_MAX_VALUE);
        WRITE_Q16;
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
    EACH_STRIP(n_keys) {
        lanes highs[STRIP], lows[STRIP];
        IN_STRIP {
            lanes mask = load(visible + HERE);
            lanes below = top - ((load(logits + HERE) + lift) & mask);
            lanes halvings_q12 = times_q31(raised(below, 9), all(sharpness));
            lanes weight = PHY_HALF_TO_THE_Q14(halvings_q12 & 4095) >> smaller(halvings_q12 >> 12, all(15)) & mask;
            total += weight;
            highs[j] = weight >> 7;
            lows[j] = weight & 127;
        }
        store_bytes(high + i, highs);
        store_bytes(low + i, lows);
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
    EACH_STRIP(count) IN_STRIP
        top = larger(top, load(scores + HERE));
    top = all(largest_lane(top) - (1 << shift >> 1));
    for (int i = 0; i < count; i += LANES)
        store_shorts(row + i, larger((load(scores + i) - top) >> shift, all(floor)));
}

#include "spectrum.h"

const phy_passes PASSES = {spectrum, quantise, rescale, depthwise, softmax, average, below_best};
