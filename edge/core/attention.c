/* Banded self-attention. Both of its products run on the matrix kernel over a whole ring, and a mask does the rest.
 * Sums of integers do not depend on their order, so it makes no difference where in the ring a row falls. */
#include "kernels/integers.h"
#include "layers.h"

#define HEAD PHY_HEAD_WIDTH

void phy_attention_layout(phy_attention *attention, phy_arena *arena, const phy_layer *layer, int block)
{
    const phy_layer_shape *shape = &layer->shape;
    size_t width = (size_t)shape->width;
    attention->n_slots = (shape->back + block + shape->ahead + PHY_PANEL - 1) / PHY_PANEL * PHY_PANEL;
    attention->queries = phy_arena_take(arena, (size_t)(block + shape->ahead), width);
    attention->keys = phy_arena_take(arena, (size_t)attention->n_slots, width);
    attention->values = phy_arena_take(arena, (size_t)attention->n_slots, width);
}

void phy_attention_reset(phy_attention *attention)
{
    attention->slot = attention->behind = attention->waiting = 0;
}

/* A key is a column of its head's matrix, and a value is a row. */
static void remember(phy_attention *attention, int width, const int8_t *query_key_value)
{
    int n_slots = attention->n_slots, slot = (attention->slot + attention->waiting) % n_slots;
    const int8_t *key = query_key_value + width, *value = key + width;
    memcpy(attention->queries + attention->waiting++ * width, query_key_value, (size_t)width);
    int8_t *column = attention->keys + slot / PHY_PANEL * PHY_PANEL * HEAD + slot % PHY_PANEL * 4;
    for (int head = 0; head < width; head += HEAD)
        PHY_UNROLLED for (int i = 0; i < HEAD; i += 4)
            memcpy(column + head * n_slots + i * PHY_PANEL, key + head + i, 4);
    int8_t *row = attention->values + slot / 4 * 4 * PHY_PANEL + slot % 4;
    for (int panel = 0; panel < width; panel += PHY_PANEL)
        PHY_UNROLLED for (int i = 0; i < PHY_PANEL; i++)
            row[panel * n_slots + 4 * i] = value[panel + i];
}

static void mark_visible(const phy_attention *attention, const phy_layer_shape *shape, int row, int32_t *visible)
{
    int n_slots = attention->n_slots, back = phy_min(shape->back, attention->behind + row);
    int count = back + 1 + phy_min(shape->ahead, attention->waiting - 1 - row);
    int first = (attention->slot + row - back + n_slots) % n_slots, before_wrap = phy_min(count, n_slots - first);
    memset(visible, 0, (size_t)n_slots * sizeof *visible);
    memset(visible + first, 0xff, (size_t)before_wrap * sizeof *visible);
    memset(visible, 0xff, (size_t)(count - before_wrap) * sizeof *visible);
}

static void mix_head(const phy_attention *attention, const phy_workspace *space, const phy_layer *layer, int head,
                     const int32_t *visible, int n_rows)
{
    const phy_kernels *kernels = space->kernels;
    int n_slots = attention->n_slots, width = layer->shape.width, at = head * HEAD;
    uint32_t totals[PHY_MOST_ROWS];
    kernels->multiply(attention->queries + at, width, n_rows, attention->keys + at * n_slots, HEAD, n_slots,
                      space->sums);
    for (int row = 0; row < n_rows; row++) {
        int8_t *planes = space->bytes + 2 * row * n_slots;
        totals[row] = kernels->passes->softmax(space->sums + row * n_slots, visible + row * n_slots, n_slots,
                                               layer->sharpness[head], planes, planes + n_slots);
    }
    kernels->multiply(space->bytes, n_slots, 2 * n_rows, attention->values + at * n_slots, n_slots, HEAD, space->sums);
    for (int row = 0; row < n_rows; row++) {
        const int32_t *planes = space->sums + 2 * row * HEAD;
        kernels->passes->average(planes, planes + HEAD, totals[row], space->hidden_q16 + row * width + at);
    }
}

void phy_attend(phy_attention *attention, const phy_workspace *space, const phy_layer *layer, const int32_t *x_q16,
                int n_known, int n_rows, int32_t *out_q16)
{
    int width = layer->shape.width, n_fresh = n_known - attention->waiting;
    int8_t *projected = (int8_t *)space->hidden_q16;
    phy_linear(space, &layer->first, x_q16 + attention->waiting * width, width, n_fresh, PHY_TO_BYTES, NULL, projected);
    for (int row = 0; row < n_fresh; row++)
        remember(attention, width, projected + row * 3 * width);
    if (n_rows == 0)
        return;

    int32_t *visible = space->hidden_q16 + n_rows * width;
    for (int row = 0; row < n_rows; row++)
        mark_visible(attention, &layer->shape, row, visible + row * attention->n_slots);
    for (int head = 0; head < width / HEAD; head++)
        mix_head(attention, space, layer, head, visible, n_rows);
    phy_linear(space, &layer->second, space->hidden_q16, width, n_rows, PHY_ADD_RESIDUAL, x_q16, out_q16);

    attention->slot = (attention->slot + n_rows) % attention->n_slots;
    attention->behind = phy_min(attention->behind + n_rows, layer->shape.back);
    attention->waiting -= n_rows;
    memmove(attention->queries, attention->queries + n_rows * width, (size_t)(attention->waiting * width));
}
