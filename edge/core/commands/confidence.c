#include "confidence.h"

#define EARLIER_GAPS 5
#define SUREST_Q8 (15 * 256) /* log odds in bits that Q15 can still tell from certainty */

static int32_t larger(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static int32_t smaller(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

/* log2(1 + x), straight between powers of two; 0 for x under 0. No cue can then outshout the others. */
static int32_t compress(int32_t x_q8)
{
    uint32_t value = (uint32_t)larger(x_q8, 0) + 256;
    int whole = 23 - __builtin_clz(value);
    return whole * 256 + (int32_t)(value >> whole) - 256;
}

/* What talk explains better than silence. Faint babble adds nothing to it. */
static int32_t clear_talk_q8(const phy_rows *rows, int32_t from, int32_t to)
{
    phy_row_span span = phy_rows_between(rows, from, to);
    return span.background_q8 - span.silence_q8;
}

void phy_measure_cues(const phy_beam *beam, phy_mark_id last, int32_t gap_rows, int32_t answered_row,
                      int32_t cues_q8[PHY_CUES])
{
    const phy_rows *rows = beam->rows;
    const phy_mark *marks = beam->pool.marks, *end = &marks[last];
    int32_t raw[PHY_CUES] = {[PHY_CUE_WEAKEST_VOICE] = INT32_MAX, [PHY_CUE_SHORTEST] = INT32_MAX};
    int32_t spoken_rows = 0, row_q8 = 128 * rows->model->frame_step; /* lengths count in 20 ms */

    for (const phy_mark *mark = end; mark->previous != PHY_NO_MARK; mark = &marks[mark->previous]) {
        const phy_mark *before = &marks[mark->previous];
        phy_row_span span = phy_rows_between(rows, before->row, mark->row);
        int32_t length = mark->row - before->row;
        if (mark->arc == PHY_NO_ARC) {
            raw[PHY_CUE_TALK_WITHIN] += phy_voice_q8(span);
        } else if (length > 0) {
            int32_t own_q8 = mark->score_q8 - before->score_q8 + span.background_q8 - rows->settings->free_q8;
            int32_t deficit = span.free_q8 - own_q8;
            spoken_rows += length;
            raw[PHY_CUE_MEAN_DEFICIT] += deficit;
            raw[PHY_CUE_WORST_DEFICIT] = larger(raw[PHY_CUE_WORST_DEFICIT], deficit);
            raw[PHY_CUE_WORST_MEAN_DEFICIT] = larger(raw[PHY_CUE_WORST_MEAN_DEFICIT], deficit / length);
            raw[PHY_CUE_SYLLABLES] += 256;
            raw[PHY_CUE_FREE_DEFICIT] -= span.free_q8;
            raw[PHY_CUE_SHARPNESS] -= span.mean_q8;
            raw[PHY_CUE_VOICE] += phy_voice_q8(span);
            raw[PHY_CUE_WEAKEST_VOICE] = smaller(raw[PHY_CUE_WEAKEST_VOICE], phy_voice_q8(span) / length);
            raw[PHY_CUE_SHORTEST] = smaller(raw[PHY_CUE_SHORTEST], length * row_q8);
            raw[PHY_CUE_LONGEST] = larger(raw[PHY_CUE_LONGEST], length * row_q8);
        }
    }
    spoken_rows = larger(spoken_rows, 1);
    raw[PHY_CUE_MEAN_DEFICIT] /= spoken_rows;
    raw[PHY_CUE_FREE_DEFICIT] /= spoken_rows;
    raw[PHY_CUE_SHARPNESS] /= spoken_rows;
    raw[PHY_CUE_VOICE] /= spoken_rows;
    int32_t edge_rows = gap_rows * 3 / 2; /* past the silent closure of a stop consonant */
    raw[PHY_CUE_TALK_BEFORE] = clear_talk_q8(rows, end->first_row - edge_rows, end->first_row) / 8;
    raw[PHY_CUE_TALK_AFTER] = clear_talk_q8(rows, end->row, end->row + edge_rows) / 8;
    int32_t earlier_row = larger(end->first_row - EARLIER_GAPS * gap_rows, answered_row);
    raw[PHY_CUE_TALK_EARLIER] = phy_voice_q8(phy_rows_between(rows, earlier_row, end->first_row)) / 16;
    raw[PHY_CUE_MARGIN] = end->margin_q8;
    for (int cue = 0; cue < PHY_CUES; cue++)
        cues_q8[cue] = compress(raw[cue]);
}

/* Confined, so that no weights in a file can overflow what follows. */
static int32_t weigh_q8(const phy_neuron *neuron, const int32_t *cues_q8)
{
    int64_t sum = (int64_t)neuron->bias_q8 * 256;
    for (int cue = 0; cue < PHY_CUES; cue++)
        sum += (int64_t)neuron->weights_q8[cue] * cues_q8[cue];
    sum >>= 8;
    return (int32_t)(sum < -(1 << 24) ? -(1 << 24) : sum > 1 << 24 ? 1 << 24 : sum);
}

int32_t phy_confidence_q15(const phy_judge *judge, const int32_t *cues_q8)
{
    int64_t odds_q8 = weigh_q8(&judge->direct, cues_q8);
    for (int unit = 0; unit < PHY_HIDDEN; unit++)
        odds_q8 += (int64_t)judge->hidden_weights_q8[unit] * larger(weigh_q8(&judge->hidden[unit], cues_q8), 0) >> 8;

    /* 1 / (1 + 2^size), with a parabola for 2^fraction. */
    int64_t distance_q8 = odds_q8 < 0 ? -odds_q8 : odds_q8;
    uint32_t size_q8 = distance_q8 < SUREST_Q8 ? (uint32_t)distance_q8 : SUREST_Q8, fraction = size_q8 & 255;
    uint32_t power_q12 = (4096 + (fraction * (2689 + (fraction * 1407 >> 8)) >> 8)) << (size_q8 >> 8);
    int32_t doubt_q15 = (int32_t)((1u << 27) / (4096 + power_q12));
    return odds_q8 < 0 ? doubt_q15 : smaller(32768 - doubt_q15, 32767);
}
