#include "layers.h"

#include "kernels/integers.h"
#include "scorer.h"

#define LOG2_E_Q14 23637
#define LN_2_Q12 2839

void phy_linear(const phy_workspace *space, const phy_matrix *matrix, const int32_t *x_q16, int stride, int n_rows,
                phy_finish finish, const int32_t *residual_q16, void *out)
{
    const phy_passes *passes = space->kernels->passes;
    int inputs = matrix->inputs, outputs = matrix->outputs;
    int row_bytes = finish == PHY_TO_BYTES ? outputs : outputs * (int)sizeof(int32_t);
    phy_row_scale scales[PHY_MOST_ROWS];
    if (n_rows == 0)
        return;
    passes->quantise(matrix, x_q16, stride, n_rows, space->sums, space->bytes, scales);
    space->kernels->multiply(space->bytes, inputs, n_rows, matrix->weights, inputs, outputs, space->sums);
    for (int row = 0; row < n_rows; row++)
        passes->rescale(matrix, scales[row], space->sums + row * outputs, finish,
                        residual_q16 ? residual_q16 + row * outputs : NULL, (int8_t *)out + row * row_bytes);
}

void phy_feed_forward(const phy_workspace *space, const phy_layer *layer, const int32_t *x_q16, int n_rows,
                      int32_t *out_q16)
{
    const phy_layer_shape *shape = &layer->shape;
    const int32_t *residual_q16 = x_q16 + shape->back * shape->width;
    if (layer->tap_weights_q15) {
        for (int at = 0; at < n_rows * shape->width; at += shape->width)
            space->kernels->passes->depthwise(x_q16 + at, shape->width, shape->back + 1 + shape->ahead,
                                              layer->tap_weights_q15, layer->tap_biases_q16, space->hidden_q16 + at);
        x_q16 = space->hidden_q16;
    }
    phy_linear(space, &layer->first, x_q16, shape->width, n_rows, PHY_GELU, NULL, space->hidden_q16);
    phy_linear(space, &layer->second, space->hidden_q16, shape->hidden, n_rows, PHY_ADD_RESIDUAL, residual_q16,
               out_q16);
}

/* An odd polynomial over a quarter turn each way, within 0.0002. */
static int32_t sine_q16(uint32_t turns_q32)
{
    int32_t from_peak_q15 = (int32_t)((turns_q32 + 0x40000000u) >> 15) - 65536; /* in quarter turns */
    int32_t x_q15 = 32768 - phy_max(from_peak_q15, -from_peak_q15);
    int32_t square_q15 = x_q15 * x_q15 >> 15;
    return (51456 - ((21041 - (2355 * square_q15 >> 15)) * square_q15 >> 15)) * x_q15 >> 14;
}

void phy_add_positions(const phy_layer *layer, int32_t *position, const int32_t *x_q16, int n_rows, int32_t *out_q16)
{
    int half = layer->shape.width / 2;
    for (int row = 0; row < n_rows; row++) {
        for (uint32_t phase = 0; phase <= 0x40000000u; phase += 0x40000000u, x_q16 += half, out_q16 += half)
            for (int i = 0; i < half; i++)
                out_q16[i] = phy_clamp(x_q16[i] + sine_q16(layer->turns_q32[i] * (uint32_t)*position + phase),
                                       PHY_MAX_VALUE);
        *position = (*position + 1) % PHY_POSITION_PERIOD;
    }
}

/* ln(total / 2^14) for a total from 2^14 up, a bit at a time by squaring. */
static int32_t logarithm_q8(uint32_t total_q14)
{
    int32_t log2_q10 = phy_top_bit(total_q14) - 14;
    uint32_t rest_q14 = total_q14 >> log2_q10;
    for (int bit = 0; bit < 10; bit++) {
        rest_q14 = rest_q14 * rest_q14 >> 14;
        log2_q10 = 2 * log2_q10 + (int32_t)(rest_q14 >> 15);
        rest_q14 >>= rest_q14 >> 15;
    }
    return (log2_q10 * LN_2_Q12 + (1 << 13)) >> 14;
}

static void log_softmax(const int32_t *logits_q16, int count, int16_t *out_q8)
{
    int32_t best_q16 = INT32_MIN;
    uint32_t total_q14 = 1; /* the best one's share is 1 short of 2^14 */
    for (int i = 0; i < count; i++)
        best_q16 = phy_max(best_q16, logits_q16[i]);
    for (int i = 0; i < count; i++) {
        int32_t halvings_q12 = phy_min((best_q16 - logits_q16[i]) >> 4, 12 << 12) * LOG2_E_Q14 >> 14;
        total_q14 += (uint32_t)PHY_HALF_TO_THE_Q14(halvings_q12 & 4095) >> (halvings_q12 >> 12);
    }
    for (int32_t i = 0, log_total_q8 = count ? logarithm_q8(total_q14) : 0; i < count; i++)
        out_q8[i] = (int16_t)phy_max(((logits_q16[i] - best_q16 + 128) >> 8) - log_total_q8, PHY_SCORE_FLOOR);
}

void phy_logits_to_row(const phy_kernels *kernels, const phy_network *network, int32_t *logits_q16, int16_t *row)
{
    int n_states = network->n_states, width = network->layers[network->n_layers - 1].shape.width;
    int16_t tones_q8[PHY_TONES];
    log_softmax(logits_q16 + n_states, network->n_tones, tones_q8);
    for (int i = n_states; i < width; i++)
        logits_q16[i] = logits_q16[0]; /* so that only a state can be the best */
    kernels->passes->below_best(logits_q16, width, 8, PHY_SCORE_FLOOR, row);
    memcpy(row + n_states, tones_q8, (size_t)network->n_tones * sizeof *row);
}
