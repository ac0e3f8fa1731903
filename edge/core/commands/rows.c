#include "rows.h"

#include "search.h"

void phy_rows_layout(phy_rows *rows, phy_arena *arena, const phy_model *model, const phy_settings *settings)
{
    rows->model = model;
    rows->settings = settings;
    phy_free_loop_layout(&rows->loop, arena, model, settings);
    rows->sums = phy_arena_take(arena, PHY_ROW_MEMORY, sizeof *rows->sums);
    rows->states_q8 = phy_arena_take(arena, (size_t)model->n_states, sizeof *rows->states_q8);
}

void phy_rows_reset(phy_rows *rows)
{
    phy_free_loop_reset(&rows->loop);
    rows->sums[0] = (phy_row_sums){0, 0, 0, 0};
    rows->count = 0;
}

/* The floor keeps one bad row, such as a click, from sinking the right path. Returns the mean. */
static int32_t scale_states(const phy_rows *rows, const int16_t *restrict row)
{
    int16_t *restrict states = rows->states_q8;
    int32_t n_states = rows->model->n_states, sum = 0;
    int32_t deepest = rows->settings->floor_q8 * 256 / rows->settings->scale_q8;
    int16_t scale = (int16_t)rows->settings->scale_q8, low = (int16_t)(deepest < INT16_MAX ? -deepest : -INT16_MAX);
    for (int32_t state = 0; state < n_states; state++) {
        int16_t score = row[state] < low ? low : row[state];
        states[state] = (int16_t)(score * scale >> 8);
        sum += states[state];
    }
    return sum / n_states;
}

/* Against the likeliest tone, which is the one that free syllables take. */
static void scale_tones(phy_rows *rows, const int16_t *tones)
{
    int32_t best = INT16_MIN;
    for (int tone = 0; tone < rows->model->n_tones; tone++)
        best = tones[tone] > best ? tones[tone] : best;
    for (int tone = 0; tone <= PHY_TONES; tone++) {
        int32_t under = tone < rows->model->n_tones ? best - tones[tone] : 0;
        under = under < rows->settings->floor_q8 / 2 ? under : rows->settings->floor_q8 / 2;
        rows->tones_q8[tone] = -(under * rows->settings->tone_q8 >> 8);
    }
}

void phy_rows_add(phy_rows *rows, const int16_t *row)
{
    phy_row_span now = {.mean_q8 = scale_states(rows, row)};
    scale_tones(rows, row + rows->model->n_states);
    now.silence_q8 = phy_silence_q8(rows->model, rows->states_q8);
    now.free_q8 = phy_free_loop_step(&rows->loop, rows->states_q8, now.silence_q8);
    int32_t talk_q8 = now.free_q8 - rows->settings->talk_q8;
    now.background_q8 = now.silence_q8 > talk_q8 ? now.silence_q8 : talk_q8;

    phy_row_sums sums = rows->sums[rows->count % PHY_ROW_MEMORY];
    sums.silence_q8 -= (uint32_t)now.silence_q8;
    sums.free_q8 -= (uint32_t)now.free_q8;
    sums.background_q8 -= (uint32_t)now.background_q8;
    sums.mean_q8 -= (uint32_t)now.mean_q8;
    rows->sums[++rows->count % PHY_ROW_MEMORY] = sums;
    rows->latest = now;
}

static const phy_row_sums *sums_before(const phy_rows *rows, int32_t row)
{
    int32_t oldest = rows->count < PHY_ROW_MEMORY ? 0 : rows->count - PHY_ROW_MEMORY + 1;
    return &rows->sums[(row < oldest ? oldest : row > rows->count ? rows->count : row) % PHY_ROW_MEMORY];
}

phy_row_span phy_rows_between(const phy_rows *rows, int32_t from, int32_t to)
{
    const phy_row_sums *a = sums_before(rows, from), *b = sums_before(rows, to);
    return (phy_row_span){-(int32_t)(b->silence_q8 - a->silence_q8), -(int32_t)(b->free_q8 - a->free_q8),
                          -(int32_t)(b->background_q8 - a->background_q8), -(int32_t)(b->mean_q8 - a->mean_q8)};
}
