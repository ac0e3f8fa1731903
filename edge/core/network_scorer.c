#include "network_scorer.h"

#include "kernels/integers.h"

#if 2 * PHY_BLOCK_ROWS > PHY_MOST_ROWS || PHY_BLOCK_ROWS % PHY_ROW_TILE
#error "a block must be whole tiles, and fit the kernels before the stride too"
#endif

/* Every part that follows is a multiple of 64 bytes, and wide vectors are slow across two cache lines. */
static void start_on_cache_line(phy_arena *arena, size_t *slack)
{
    size_t skipped = arena->base ? -(uintptr_t)(arena->base + arena->used) % 64 : 0;
    phy_arena_take(arena, skipped, 1);
    *slack = 48 - skipped;
}

static phy_stage lay_out_stage(phy_arena *arena, const phy_layer *layer, int block)
{
    const phy_layer_shape *shape = &layer->shape;
    phy_stage stage = {.back = shape->kind == PHY_ATTENTION ? 0 : shape->back, .block = block};
    /* What waits for its context, a block more, and the padding after the end. */
    int rows = stage.back + shape->ahead + block * shape->stride + shape->ahead;
    stage.rows_q16 = phy_arena_take(arena, (size_t)(rows * layer->inputs), sizeof(int32_t));
    if (shape->kind == PHY_ATTENTION)
        phy_attention_layout(&stage.attention, arena, layer, block);
    return stage;
}

void phy_network_layout(phy_network_scorer *scorer, phy_arena *arena, const phy_network *network,
                        const phy_kernels *kernels)
{
    scorer->network = network;
    scorer->stages = phy_arena_take(arena, (size_t)network->n_layers, sizeof(phy_stage));
    size_t slack, start = arena->used;
    start_on_cache_line(arena, &slack);

    int32_t block = PHY_BLOCK_ROWS * network->frame_step, n_bytes = 0, n_sums = 0, n_hidden = 0;
    for (int32_t i = 0; i < network->n_layers; i++) {
        const phy_layer *layer = &network->layers[i];
        block /= layer->shape.stride;
        phy_stage stage = lay_out_stage(arena, layer, block);
        if (scorer->stages)
            scorer->stages[i] = stage;
        int32_t inputs = phy_max(layer->first.inputs, layer->second.inputs), n_slots = stage.attention.n_slots;
        int32_t outputs = phy_max(layer->first.outputs, layer->second.outputs);
        n_bytes = phy_max(n_bytes, block * phy_max(inputs, 2 * n_slots));
        n_sums = phy_max(n_sums, block * phy_max(phy_max(inputs, outputs), n_slots));
        n_hidden = phy_max(n_hidden, block * (layer->second.inputs ? inputs + n_slots : 0));
    }
    size_t width = (size_t)network->layers[network->n_layers - 1].shape.width;
    scorer->space.kernels = kernels;
    scorer->space.bytes = phy_arena_take(arena, (size_t)n_bytes, 1);
    scorer->space.sums = phy_arena_take(arena, (size_t)n_sums, sizeof(int32_t));
    scorer->space.hidden_q16 = phy_arena_take(arena, (size_t)n_hidden, sizeof(int32_t));
    scorer->row = phy_arena_take(arena, width, sizeof(int16_t));
    phy_arena_take(arena, slack, 1);
    if (arena->base) /* products run over spare rows and empty slots too */
        memset(arena->base + start, 0, arena->used - start);
}

static void append_zeros(phy_stage *stage, const phy_layer *layer, int32_t n_rows)
{
    memset(stage->rows_q16 + stage->held * layer->inputs, 0, (size_t)(n_rows * layer->inputs) * sizeof(int32_t));
    stage->held += n_rows;
}

void phy_network_reset(phy_network_scorer *scorer)
{
    for (int32_t i = 0; i < scorer->network->n_layers; i++) {
        phy_stage *stage = &scorer->stages[i];
        stage->held = stage->position = 0;
        stage->padding = -1;
        append_zeros(stage, &scorer->network->layers[i], stage->back);
        phy_attention_reset(&stage->attention);
    }
    scorer->fresh_frames = scorer->flushing = scorer->finished = scorer->n_ready = scorer->n_pulled = 0;
}

static int32_t rows_possible(const phy_stage *stage, const phy_layer *layer)
{
    int32_t beyond_first = stage->held - (stage->back + 1 + layer->shape.ahead);
    return beyond_first < 0 ? 0 : beyond_first / layer->shape.stride + 1;
}

/* Writes the rows whose context has come, up to a block, and returns their count. */
static int32_t run_layer(const phy_workspace *space, phy_stage *stage, const phy_layer *layer, int32_t *out_q16)
{
    int32_t n_rows = phy_min(rows_possible(stage, layer), stage->block), stride = layer->shape.stride * layer->inputs;
    const int32_t *x_q16 = stage->rows_q16;
    switch (layer->shape.kind) {
    case PHY_POSITIONS:
        phy_add_positions(layer, &stage->position, x_q16, n_rows, out_q16);
        break;
    case PHY_ATTENTION:
        phy_attend(&stage->attention, space, layer, x_q16, stage->held - phy_max(stage->padding, 0), n_rows, out_q16);
        break;
    case PHY_FEED_FORWARD:
        phy_feed_forward(space, layer, x_q16, n_rows, out_q16);
        break;
    default:
        phy_linear(space, &layer->first, x_q16, stride, n_rows, layer->shape.kind == PHY_OUTPUT ? PHY_LINEAR : PHY_GELU,
                   NULL, out_q16);
    }
    stage->held -= n_rows * layer->shape.stride;
    memmove(stage->rows_q16, x_q16 + n_rows * stride, (size_t)(stage->held * layer->inputs) * sizeof(int32_t));
    return n_rows;
}

/* Takes every layer one block on. The logits replace the last product's sums. */
static void run_layers(phy_network_scorer *scorer)
{
    int ended = scorer->flushing;
    for (int32_t i = 0; i < scorer->network->n_layers; i++) {
        const phy_layer *layer = &scorer->network->layers[i];
        phy_stage *stage = &scorer->stages[i], *next = stage + 1;
        if (ended && stage->padding < 0)
            append_zeros(stage, layer, stage->padding = layer->shape.ahead);
        if (layer->shape.kind == PHY_OUTPUT)
            scorer->n_ready = run_layer(&scorer->space, stage, layer, scorer->space.sums);
        else
            next->held += run_layer(&scorer->space, stage, layer, next->rows_q16 + next->held * layer->shape.width);
        ended = ended && rows_possible(stage, layer) == 0;
    }
    scorer->fresh_frames = scorer->n_pulled = 0;
    scorer->finished = ended;
}

static int block_is_full(const phy_network_scorer *scorer)
{
    return scorer->fresh_frames == PHY_BLOCK_ROWS * scorer->network->frame_step;
}

void phy_network_push(phy_network_scorer *scorer, const phy_frame *frame)
{
    scorer->flushing |= !frame;
    if (scorer->flushing || block_is_full(scorer)) /* a caller that did not pull loses frames, and nothing worse */
        return;
    int32_t *row_q16 = scorer->stages[0].rows_q16 + scorer->stages[0].held++ * PHY_BANDS;
    for (int band = 0; band < PHY_BANDS; band++)
        row_q16[band] = (frame->mel_q10[band] + 4096) * 16; /* Whisper's (log10 + 4) / 4 */
    scorer->fresh_frames++;
}

const int16_t *phy_network_pull(phy_network_scorer *scorer)
{
    while (scorer->n_pulled == scorer->n_ready) {
        if (scorer->finished || !(scorer->flushing || block_is_full(scorer)))
            return NULL;
        run_layers(scorer);
    }
    const phy_network *network = scorer->network;
    int32_t *logits_q16 = scorer->space.sums + scorer->n_pulled++ * network->layers[network->n_layers - 1].shape.width;
    phy_logits_to_row(scorer->space.kernels, network, logits_q16, scorer->row);
    return scorer->row;
}
