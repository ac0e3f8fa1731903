/* Pitch by normalised cross-correlation of the low band. Each frame offers its best periods, and a Viterbi pass
 * takes the smoothest strong path through them. A second pass knows the voice's range, which cures octave slips. */
#include <string.h>

#include "arena.h"
#include "phayang_pitch.h"

#define RATE 8000 /* after decimation */
#define HOP (PHY_PITCH_HOP / 2)
#define WINDOW 192
#define MIN_LAG 16
#define MAX_LAG 145
#define SPAN (WINDOW + MAX_LAG + 3)
#define TAPS 31
#define CANDIDATES 5
#define UNVOICED CANDIDATES

/* Scores are Q12, in units of correlation. Octaves are Q10. */
#define ONE 4096
#define OCTAVE 1024
#define WEAKEST_PEAK (ONE / 4)
#define VOICING (ONE * 48 / 100)     /* what the unvoiced state earns */
#define SWITCH_COST (ONE * 30 / 100) /* between voiced and unvoiced */
#define JUMP_COST (ONE * 120 / 100)  /* an octave, from one frame to the next */
#define LAG_COST (ONE * 4 / 100)     /* an octave down: twice the period correlates as well as the period */
#define RANGE (OCTAVE * 55 / 100)    /* either side of the median, free of cost */
#define RANGE_COST (ONE * 60 / 100)  /* an octave beyond that */
#define QUIET_Q8 (8 * 256)           /* 24 dB under the loudest frame, voicing starts to need more evidence */
#define QUIET_COST (ONE * 12 / 100)  /* each further 3 dB */

typedef struct {
    int16_t lag_q6, octave_q10, strength_q12;
} candidate;

typedef struct {
    candidate candidates[CANDIDATES]; /* best first */
    uint8_t count;
    uint8_t came_from[CANDIDATES + 1];
} column;

typedef struct {
    const int16_t *pcm;
    int32_t n_samples, next;
    int32_t drift_q8[2];
    int32_t samples[SPAN];
} low_band;

/* Hamming-windowed sinc, cut off at 1 kHz. The sum of magnitudes is under 2, so a sum of products fits 32 bits. */
static const int16_t LOW_PASS_Q15[TAPS] = {
    -21, -47, -89, -146, -203, -228, -176, 0, 334, 836, 1480, 2205, 2922, 3532, 3941, 4085,
    3941, 3532, 2922, 2205, 1480, 836, 334, 0, -176, -228, -203, -146, -89, -47, -21,
};

static int32_t magnitude(int32_t x)
{
    return x < 0 ? -x : x;
}

/* x is at least 1. Each squaring of the mantissa gives one more bit. */
static int32_t log2_q10(uint32_t x)
{
    int32_t result = 15;
    for (; x >= 1u << 16; x >>= 1) result++;
    for (; x < 1u << 15; x <<= 1) result--;
    for (int bit = 0; bit < 10; bit++) {
        x = x * x >> 15;
        result = 2 * result + (int32_t)(x >> 16);
        x >>= x >> 16;
    }
    return result;
}

/* The next 8 kHz sample, Q4, less hum and offset. The first and last samples stand for those outside. */
static int32_t next_sample(low_band *band)
{
    int32_t first = 2 * band->next++ - TAPS / 2, last = band->n_samples - 1, sum = 0;
    if (first >= 0 && first + TAPS <= band->n_samples) {
        for (int i = 0; i < TAPS; i++) sum += LOW_PASS_Q15[i] * band->pcm[first + i];
    } else {
        for (int32_t i = 0, at = first; i < TAPS; i++, at++)
            sum += LOW_PASS_Q15[i] * band->pcm[at < 0 ? 0 : at > last ? last : at];
    }
    int32_t sample_q8 = sum / 128;
    for (int pole = 0; pole < 2; pole++) { /* high-pass, each at 80 Hz */
        sample_q8 -= band->drift_q8[pole];
        band->drift_q8[pole] += sample_q8 / 16;
    }
    return sample_q8 / 16;
}

static void advance(low_band *band, int count)
{
    memmove(band->samples, band->samples + count, (size_t)(SPAN - count) * sizeof *band->samples);
    for (int i = SPAN - count; i < SPAN; i++) band->samples[i] = next_sample(band);
}

/* Scales to 11 bits, so that the squares of a whole span add up within 31. Returns the shift. */
static int scale_down(const int32_t *samples, int16_t *scaled)
{
    int32_t bits = 0;
    int shift = 0;
    for (int i = 0; i < SPAN; i++) bits |= magnitude(samples[i]);
    while (bits >> shift >= 2048) shift++;
    for (int i = 0; i < SPAN; i++) scaled[i] = (int16_t)(samples[i] >> shift);
    return shift;
}

/* The two windows of a lag lie evenly about the frame's centre. */
static int window_start(int lag)
{
    return (SPAN - WINDOW - lag) / 2;
}

static int32_t correlate(const int16_t *x, int lag)
{
    const int16_t *early = x + window_start(lag), *late = early + lag;
    int32_t sum = 0;
    for (int i = 0; i < WINDOW; i++) sum += early[i] * late[i];
    return sum;
}

/* Over the geometric mean of the two energies, so that a swelling vowel is as periodic as a steady one. */
static int32_t normalise(int32_t correlation, const int32_t *squares, int lag)
{
    const int32_t *at = squares + window_start(lag);
    int64_t early = at[WINDOW] - at[0] + WINDOW, late = at[lag + WINDOW] - at[lag] + WINDOW;
    int64_t mean = (early + late) / 2;
    mean = (mean + early * late / mean) / 2; /* one Newton step: a sudden onset stays a little damped */
    return (int32_t)((int64_t)correlation * ONE / mean);
}

static int32_t merit(const candidate *period)
{
    return period->strength_q12 - LAG_COST * period->octave_q10 / OCTAVE;
}

static void offer(column *frame, candidate period)
{
    int at = frame->count;
    if (at < CANDIDATES) frame->count++;
    for (; at > 0 && merit(&frame->candidates[at - 1]) < merit(&period); at--)
        if (at < CANDIDATES) frame->candidates[at] = frame->candidates[at - 1];
    if (at < CANDIDATES) frame->candidates[at] = period;
}

/* The top of the parabola through three neighbouring lags. */
static candidate refine(int lag, int32_t before, int32_t peak, int32_t after)
{
    int32_t bend = 2 * peak - before - after;
    int32_t offset_q6 = bend > 0 ? 32 * (after - before) / bend : 0;
    offset_q6 = offset_q6 > 64 ? 64 : offset_q6 < -64 ? -64 : offset_q6;
    int32_t strength = peak + (after - before) * offset_q6 / 256, lag_q6 = 64 * lag + offset_q6;
    lag_q6 = lag_q6 < 64 * MIN_LAG ? 64 * MIN_LAG : lag_q6 > 64 * MAX_LAG ? 64 * MAX_LAG : lag_q6;
    candidate period = {(int16_t)lag_q6, (int16_t)(log2_q10((uint32_t)lag_q6) - log2_q10(64 * MIN_LAG)),
                        (int16_t)(strength > ONE ? ONE : strength)};
    return period;
}

/* Fills a frame's candidates and returns its energy. */
static int16_t analyse(const low_band *band, column *frame)
{
    int16_t x[SPAN];
    int32_t squares[SPAN + 1], r[MAX_LAG + 2];
    int shift = scale_down(band->samples, x);
    squares[0] = 0;
    for (int i = 0; i < SPAN; i++) squares[i + 1] = squares[i] + x[i] * x[i];
    for (int lag = MIN_LAG - 1; lag <= MAX_LAG + 1; lag++) r[lag] = correlate(x, lag);

    frame->count = 0;
    for (int lag = MIN_LAG; lag <= MAX_LAG; lag++) {
        if (r[lag] <= 0 || r[lag] <= r[lag - 1] || r[lag] < r[lag + 1]) continue;
        int32_t peak = normalise(r[lag], squares, lag);
        if (peak < WEAKEST_PEAK) continue;
        int32_t before = normalise(r[lag - 1], squares, lag - 1), after = normalise(r[lag + 1], squares, lag + 1);
        offer(frame, refine(lag, before, peak, after));
    }
    const int32_t *centre = squares + window_start(0);
    int32_t energy_q10 = log2_q10((uint32_t)(centre[WINDOW] - centre[0]) / WINDOW + 1) + (2 * shift - 8) * 1024;
    return (int16_t)(energy_q10 > 0 ? energy_q10 / 4 : 0);
}

static int32_t move_cost(const column *previous, int from, const column *frame, int to)
{
    if (from == UNVOICED || to == UNVOICED) return from == to ? 0 : SWITCH_COST;
    return JUMP_COST * magnitude(previous->candidates[from].octave_q10 - frame->candidates[to].octave_q10) / OCTAVE;
}

static int32_t voiced_gain(const candidate *period, int32_t median_q10)
{
    int32_t beyond = median_q10 < 0 ? 0 : magnitude(period->octave_q10 - median_q10) - RANGE;
    return merit(period) - (beyond > 0 ? RANGE_COST * beyond / OCTAVE : 0);
}

/* Writes the best path into frames. median_q10 is the voice's usual period in octaves, or -1 when unknown. */
static void choose_path(column *columns, phy_pitch_frame *frames, int32_t count, int32_t loudest_q8, int32_t median_q10)
{
    int32_t scores[CANDIDATES + 1] = {0}, next[CANDIDATES + 1] = {0};
    int state = UNVOICED;
    for (int32_t t = 0; t < count; t++) {
        column *frame = &columns[t];
        int32_t quiet_q8 = loudest_q8 - QUIET_Q8 - frames[t].energy_q8;
        state = UNVOICED;
        for (int to = UNVOICED; to >= 0; to = (to == UNVOICED ? frame->count : to) - 1) {
            int32_t best = scores[UNVOICED] - (to == UNVOICED ? 0 : SWITCH_COST);
            frame->came_from[to] = UNVOICED;
            for (int from = 0; t > 0 && from < frame[-1].count; from++) {
                int32_t score = scores[from] - move_cost(frame - 1, from, frame, to);
                if (score <= best) continue;
                best = score;
                frame->came_from[to] = (uint8_t)from;
            }
            next[to] = best + (to == UNVOICED ? VOICING + (quiet_q8 > 0 ? QUIET_COST * quiet_q8 / 256 : 0)
                                              : voiced_gain(&frame->candidates[to], median_q10));
            if (next[to] > next[state]) state = to;
        }
        for (int to = 0; to < frame->count; to++) scores[to] = next[to] - next[state];
        scores[UNVOICED] = next[UNVOICED] - next[state];
    }
    for (int32_t t = count - 1; t >= 0; state = columns[t--].came_from[state]) {
        const candidate *period = &columns[t].candidates[state == UNVOICED ? 0 : state];
        frames[t].f0_q4 = (int16_t)(state == UNVOICED ? 0 : (RATE * 1024 + period->lag_q6 / 2) / period->lag_q6);
        frames[t].periodicity_q12 = columns[t].count ? period->strength_q12 : 0;
    }
}

/* The median period of the voiced frames, in octaves above the shortest; -1 when there are none. */
static int32_t median_period(const phy_pitch_frame *frames, int32_t count)
{
    int32_t histogram[MAX_LAG + 1] = {0}, voiced = 0;
    for (int32_t t = 0; t < count; t++) {
        if (!frames[t].f0_q4) continue;
        histogram[RATE * 16 / frames[t].f0_q4]++;
        voiced++;
    }
    for (int32_t lag = MIN_LAG, seen = 0; voiced && lag <= MAX_LAG; lag++)
        if (2 * (seen += histogram[lag]) >= voiced) return log2_q10((uint32_t)lag) - log2_q10(MIN_LAG);
    return -1;
}

size_t phy_pitch_size(size_t n_samples)
{
    phy_arena arena = {NULL, 0};
    if (n_samples > PHY_PITCH_MAX_SAMPLES) return 0;
    phy_arena_take(&arena, n_samples / PHY_PITCH_HOP + 1, sizeof(column));
    return arena.used;
}

int phy_pitch_track(void *mem, size_t mem_bytes, const int16_t *pcm_q15, size_t n_samples, phy_pitch_frame *frames)
{
    size_t needed = phy_pitch_size(n_samples);
    if (!mem || !pcm_q15 || !frames || !needed || mem_bytes < needed || (uintptr_t)mem % 16) return -1;
    if (!n_samples) return 0;

    column *columns = mem;
    int32_t count = (int32_t)((n_samples + PHY_PITCH_HOP - 1) / PHY_PITCH_HOP), loudest_q8 = 0;
    low_band band = {pcm_q15, (int32_t)n_samples, -SPAN / 2, {pcm_q15[0] * 256, 0}, {0}};
    for (int32_t t = 0; t < count; t++) {
        advance(&band, t ? HOP : SPAN);
        frames[t].energy_q8 = analyse(&band, &columns[t]);
        if (frames[t].energy_q8 > loudest_q8) loudest_q8 = frames[t].energy_q8;
    }
    choose_path(columns, frames, count, loudest_q8, -1);
    choose_path(columns, frames, count, loudest_q8, median_period(frames, count));
    return 0;
}
