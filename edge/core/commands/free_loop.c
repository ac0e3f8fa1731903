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
            uint16_t *states = loop->states + loop->n_cells;
            for (size_t cell = 0; cell < unit->count * width; cell++) /* spare lanes repeat units */
                states[cell] = model->unit_states[unit[cell % width % alike].first + cell / width];
        }
        loop->n_bundles++;
        loop->n_cells += unit->count * width;
    }
}

void phy_free_loop_layout(phy_free_loop *loop, phy_arena *arena, const phy_model *model, const phy_settings *settings)
{
    loop->bundles = NULL;
    bundle_units(loop, model);
    loop->bundles = phy_arena_take(arena, loop->n_bundles, sizeof *loop->bundles);
    loop->states = phy_arena_take(arena, loop->n_cells, sizeof *loop->states);
    loop->scores_q8 = phy_arena_take(arena, loop->n_cells, sizeof *loop->scores_q8);
    loop->moved_q8 = phy_arena_take(arena, loop->n_cells, sizeof *loop->moved_q8);
    loop->skip_q8 = (int16_t)settings->skip_q8;
    loop->syllable_q8 = (int16_t)settings->free_q8;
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

/* The plain loops here are the shape that compilers turn into vectors. */
static int16_t best_of(const int16_t *scores, size_t count)
{
    int16_t best = LOST_Q8;
    for (size_t cell = 0; cell < count; cell++)
        best = larger(best, scores[cell]);
    return best;
}

static void enter(int16_t *restrict next, const int16_t *restrict scores, size_t count, int16_t entry)
{
    for (size_t cell = 0; cell < count; cell++)
        next[cell] = larger(scores[cell], entry);
}

static void move_on(int16_t *restrict next, const int16_t *restrict scores, size_t count, int16_t cost)
{
    for (size_t cell = 0; cell < count; cell++)
        next[cell] = larger(next[cell], (int16_t)(scores[cell] - cost));
}

/* The best way into each of a bundle's states. A skip may cross the junction inside a syllable. */
static void pick_moves(const phy_free_loop *loop, const phy_bundle *bundle, size_t first)
{
    size_t width = bundle->width, cells = width * bundle->length;
    const int16_t *scores = loop->scores_q8 + first;
    int16_t *next = loop->moved_q8 + first, entry = loop->junctions_q8[bundle->entry];
    enter(next, scores, width, bundle->entry ? entry : (int16_t)(entry - loop->syllable_q8));
    if (bundle->length < 2)
        return;
    enter(next + width, scores + width, width, bundle->entry ? (int16_t)(entry - loop->skip_q8) : LOST_Q8);
    memcpy(next + 2 * width, scores + 2 * width, (cells - 2 * width) * sizeof *next);
    move_on(next + width, scores, cells - width, 0);
    move_on(next + 2 * width, scores, cells - 2 * width, loop->skip_q8);
}

static int16_t emit(const phy_free_loop *loop, const int16_t *restrict row_q8)
{
    int16_t *restrict scores = loop->scores_q8, shift = loop->best_q8, best = LOST_Q8;
    const int16_t *restrict moved = loop->moved_q8;
    const uint16_t *restrict states = loop->states;
    size_t n_cells = loop->n_cells;
    for (size_t cell = 0; cell < n_cells; cell++)
        scores[cell] = row_q8[states[cell]];
    for (size_t cell = 0; cell < n_cells; cell++) {
        scores[cell] = larger((int16_t)(moved[cell] - shift + scores[cell]), LOST_Q8);
        best = larger(best, scores[cell]);
    }
    return best;
}

int32_t phy_free_loop_step(phy_free_loop *loop, const int16_t *row_q8, int32_t silence_q8)
{
    const phy_bundle *bundle, *end = loop->bundles + loop->n_bundles;
    int16_t silent = larger((int16_t)(loop->junctions_q8[0] - loop->best_q8 + silence_q8), LOST_Q8);
    size_t cell = 0;
    for (bundle = loop->bundles; bundle < end; cell += (size_t)bundle->length * bundle->width, bundle++)
        pick_moves(loop, bundle, cell);
    loop->best_q8 = larger(emit(loop, row_q8), silent);

    for (int junction = 0; junction < PHY_MAX_JUNCTIONS; junction++)
        loop->junctions_q8[junction] = junction ? LOST_Q8 : silent;
    for (cell = 0, bundle = loop->bundles; bundle < end; bundle++) {
        cell += (size_t)bundle->length * bundle->width;
        const int16_t *last = loop->scores_q8 + cell - bundle->width;
        int16_t leaving = best_of(last, bundle->width);
        if (bundle->exit && bundle->length > 1)
            leaving = larger(leaving, (int16_t)(best_of(last - bundle->width, bundle->width) - loop->skip_q8));
        loop->junctions_q8[bundle->exit] = larger(loop->junctions_q8[bundle->exit], leaving);
    }
    return loop->best_q8;
}
