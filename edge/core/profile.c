/* A profile makes a second model that shares the first one's weights. docs/adapting.md gives the layout.
 *
 * A network's gains and biases are folded into copies of the small arrays beside each matrix, so scoring costs what
 * it did. Mixtures get a transform of their features. */
#include "kernels/integers.h"
#include "model.h"
#include "phayang_scorer.h"

#define FORMAT_VERSION 1
#define GAIN_BITS 7 /* a gain g multiplies by 1 + g / 128 */

/* The changes that are still to be made. NULL while the arena only measures. */
typedef struct {
    const int8_t *gains;
    const int16_t *shifts_q10;
    size_t n_gains, n_shifts; /* taken so far */
} changes;

/* Factors times their gains. If one would outgrow 16 bits all are halved, and the exponent makes up for it. */
static const int16_t *amplified(phy_arena *arena, changes *from, const int16_t *factors, int32_t count,
                                int32_t *exponent)
{
    int16_t *out = phy_arena_take(arena, (size_t)count, sizeof *out);
    if (out) {
        const int8_t *gains = from->gains + from->n_gains;
        int halved = 0;
        for (int32_t i = 0; i < count; i++)
            halved |= !phy_within(factors[i] * (128 + gains[i]), INT16_MIN * 128, INT16_MAX * 128);
        for (int32_t i = 0; i < count; i++)
            out[i] = (int16_t)((factors[i] * (128 + gains[i]) + (64 << halved)) >> (GAIN_BITS + halved));
        *exponent += halved;
    }
    from->n_gains += (size_t)count;
    return out;
}

static phy_matrix changed_matrix(phy_arena *arena, changes *from, phy_matrix matrix)
{
    matrix.smoothing_q15 = amplified(arena, from, matrix.smoothing_q15, matrix.inputs, &matrix.exponent);
    matrix.scales = amplified(arena, from, matrix.scales, matrix.outputs, &matrix.exponent);
    int32_t *biases_q16 = phy_arena_take(arena, (size_t)matrix.outputs, sizeof *biases_q16);
    for (int32_t i = 0; biases_q16 && i < matrix.outputs; i++)
        biases_q16[i] = phy_clamp(matrix.biases_q16[i] + from->shifts_q10[from->n_shifts + i] * 64, PHY_MAX_VALUE);
    from->n_shifts += (size_t)matrix.outputs;
    matrix.biases_q16 = biases_q16;
    return matrix;
}

static phy_model *lay_out(phy_arena *arena, changes *from, const phy_model *model)
{
    phy_model *adapted = phy_arena_take(arena, 1, sizeof *adapted);
    if (adapted)
        *adapted = *model;
    for (int32_t i = 0; i < model->network.n_layers; i++) {
        phy_layer layer = model->network.layers[i];
        layer.first = changed_matrix(arena, from, layer.first); /* one that the layer lacks is empty */
        layer.second = changed_matrix(arena, from, layer.second);
        if (adapted)
            adapted->network.layers[i] = layer;
    }
    return adapted;
}

size_t phy_profile_size(const phy_model *model)
{
    phy_arena measure = {NULL, 0};
    changes counted = {0};
    if (model)
        lay_out(&measure, &counted, model);
    return measure.used;
}

void phy_weights_id(const phy_model *model, uint64_t id[2])
{
    phy_checksum(model->weights, model->n_weight_words, id);
}

phy_status phy_profile_init(void *mem, size_t mem_bytes, const phy_model *model, const void *file, size_t file_bytes,
                            phy_model **out)
{
    if (!mem || !model || !out)
        return PHY_ERR_ARG;
    phy_arena measure = {NULL, 0}, arena = {mem, 0};
    changes counted = {0};
    *out = NULL;
    lay_out(&measure, &counted, model);
    if (mem_bytes < measure.used || (uintptr_t)mem % 16)
        return PHY_ERR_MEMORY;
    phy_container container;
    phy_status status = phy_container_open(&container, file, file_bytes, "PROF", FORMAT_VERSION);
    if (status != PHY_OK)
        return status;

    uint64_t id[2];
    const void *made_for = phy_container_array(&container, "MODL", sizeof id, 1);
    if (!made_for)
        return PHY_ERR_DAMAGED;
    phy_weights_id(model, id);
    if (memcmp(id, made_for, sizeof id))
        return PHY_ERR_MISMATCH;

    changes from = {phy_container_array(&container, "GAIN", sizeof(int8_t), counted.n_gains),
                    phy_container_array(&container, "BIAS", sizeof(int16_t), counted.n_shifts), 0, 0};
    const int16_t *transform = phy_container_array(&container, "MTRA", sizeof(int16_t), PHY_TRANSFORM_SIZE);
    if (model->scorer == PHY_NETWORK ? !from.gains || !from.shifts_q10 : !transform)
        return PHY_ERR_DAMAGED;
    *out = lay_out(&arena, &from, model);
    (*out)->mixture.transform_q12 = transform;
    (*out)->n_weight_words = 0; /* no second profile fits */
    return PHY_OK;
}
