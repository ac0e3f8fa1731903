#include "free_loop.h"

#include <string.h>

#define LANES 8
#define LOST_Q8 (-2 * PHY_DEEPEST_Q8)

static inline int16_t larger(int16_t a, int16_t b)
{
    return a > b ? a : b;
}

static size_t count_alike(const phy_unit *first, const phy_unit *end)
{
    const phy_unit *unit = first;
    while (unit < end && unit->entry == first->entry && unit->exit == first->exit && unit->count == first->count)
        unit++;
    return (size_t)(unit - first);
}

/* Counts bundles and cells, and fills them in if they have memory. */
static void bundle_units(phy_free_loop *loop, const phy_model *model)
{
    const phy_unit *end = model->units + model->n_units;
    size_t alike;
    loop->n_bundles = loop->n_cells = 0;
    for (const phy_unit *unit = model->units; unit < end; unit += alike) {
        alike = count_alike(unit, end);
        size_t width = (alike + LANES - 1) / LANES * LANES;
        if (loop->bundles) {
            loop->bundles[loop->n_bundles] = (phy_bundle){unit->entry, unit->exit, unit->count, (uint16_t)width};
            for (size_t cell = 0; cell < unit->count * width; cell++) /* spare lanes repeat units */
                loop->states[loop->n_cells + cell] = model->unit_states[unit[cell % width % alike].first + cell / width];
        }
        loop->n_bundles++;
        loop->n_cells += unit->count * width;
    }
}

void phy_free_loop_layout(phy_free_loop *loop, phy_arena *arena, const phy_model *model, int32_t skip_q8)
{
    loop->bundles = NULL;
    bundle_units(loop, model);
    loop->bundles = phy_arena_take(arena, loop->n_bundles, sizeof *loop->bundles);
    loop->states = phy_arena_take(arena, loop->n_cells, sizeof *loop->states);
    loop->scores_q8 = phy_arena_take(arena, loop->n_cells, sizeof *loop->scores_q8);
    loop->emitted_q8 = phy_arena_take(arena, loop->n_cells, sizeof *loop->emitted_q8);
    loop->skip_q8 = (int16_t)skip_q8;
    bundle_units(loop, model);
}

void phy_free_loop_reset(phy_free_loop *loop)
{
    for (size_t cell = 0; cell < loop->n_cells; cell++)
        loop->scores_q8[cell] = LOST_Q8;
    for (int junction = 0; junction < PHY_MAX_JUNCTIONS; junction++)
        loop->junctions_q8[junction] = junction ? LOST_Q8 : 0;
    loop->best_q8 = 0;
}

/* LANES units, from their first state to their last. A skip may cross the junction inside a syllable. */
static inline void advance_lanes(const phy_free_loop *loop, const phy_bundle *bundle, size_t cell,
                                 int16_t *restrict best, int16_t *restrict leaving)
{
    int16_t *restrict scores = loop->scores_q8 + cell;
    const int16_t *restrict emitted = loop->emitted_q8 + cell;
    int16_t entry = loop->junctions_q8[bundle->entry], skip = loop->skip_q8, shift = loop->best_q8;
    int16_t before[LANES], skipping[LANES], last[LANES], second_last[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        before[lane] = entry;
        skipping[lane] = last[lane] = second_last[lane] = LOST_Q8;
    }
    for (int position = 0; position < bundle->length; position++) {
        int16_t cost = position == 0 && bundle->entry == 0 ? PHY_DEEPEST_Q8 : skip;
        for (int lane = 0; lane < LANES; lane++) {
            int16_t own = scores[lane], from = larger(larger(own, before[lane]), skipping[lane]);
            skipping[lane] = (int16_t)(before[lane] - cost);
            before[lane] = own;
            second_last[lane] = last[lane];
            scores[lane] = last[lane] = larger((int16_t)(from - shift + emitted[lane]), LOST_Q8);
            best[lane] = larger(best[lane], last[lane]);
        }
        scores += bundle->width;
        emitted += bundle->width;
    }
    int16_t cost = bundle->exit == 0 ? PHY_DEEPEST_Q8 : skip;
    for (int lane = 0; lane < LANES; lane++)
        leaving[lane] = larger(leaving[lane], larger(last[lane], (int16_t)(second_last[lane] - cost)));
}

int32_t phy_free_loop_step(phy_free_loop *loop, const int16_t *row_q8, int32_t silence_q8)
{
    int16_t junctions[PHY_MAX_JUNCTIONS], best[LANES];
    for (size_t cell = 0; cell < loop->n_cells; cell++)
        loop->emitted_q8[cell] = row_q8[loop->states[cell]];
    for (int junction = 0; junction < PHY_MAX_JUNCTIONS; junction++)
        junctions[junction] = LOST_Q8;
    junctions[0] = larger((int16_t)(loop->junctions_q8[0] - loop->best_q8 + silence_q8), LOST_Q8);
    for (int lane = 0; lane < LANES; lane++)
        best[lane] = junctions[0];

    size_t cell = 0;
    for (const phy_bundle *bundle = loop->bundles; bundle < loop->bundles + loop->n_bundles; bundle++) {
        int16_t leaving[LANES];
        for (int lane = 0; lane < LANES; lane++)
            leaving[lane] = LOST_Q8;
        for (size_t column = 0; column < bundle->width; column += LANES)
            advance_lanes(loop, bundle, cell + column, best, leaving);
        for (int lane = 0; lane < LANES; lane++)
            junctions[bundle->exit] = larger(junctions[bundle->exit], leaving[lane]);
        cell += (size_t)bundle->length * bundle->width;
    }
    memcpy(loop->junctions_q8, junctions, sizeof junctions);
    loop->best_q8 = LOST_Q8;
    for (int lane = 0; lane < LANES; lane++)
        loop->best_q8 = larger(loop->best_q8, best[lane]);
    return loop->best_q8;
}
