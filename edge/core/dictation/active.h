/* Finding a node among the active ones, and bringing a path to it. */
#ifndef PHY_DICTATION_ACTIVE_H
#define PHY_DICTATION_ACTIVE_H

#include "beam.h"

static inline int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }

static inline uint32_t hash(uint32_t place, uint32_t history, uint32_t unit)
{
    return (place * 0x9E3779B1u + (history + (unit << 8)) * 0x85EBCA77u) >> 14;
}

/* The slot that holds this node, history and unit, or the empty one where they belong. */
static inline uint16_t *find_slot(const phy_tree_beam *beam, uint32_t place, uint32_t history, uint32_t unit)
{
    for (uint32_t at = hash(place, history, unit);; at++) {
        uint16_t *slot = &beam->slots[at & beam->slot_mask];
        if (!*slot) return slot;
        const phy_active *held = &beam->active[*slot - 1];
        if (held->place == place && held->history == history && held->unit == unit) return slot;
    }
}

/* NULL when the arena is full. */
static inline phy_active *activate(phy_tree_beam *beam, phy_leaver way, uint32_t unit, uint32_t tone)
{
    uint16_t *slot = find_slot(beam, way.place, way.history, unit);
    if (*slot) return &beam->active[*slot - 1];
    if (beam->n_active == beam->capacity) return NULL;
    phy_active *active = &beam->active[beam->n_active++];
    *slot = (uint16_t)beam->n_active;
    uint8_t n_states = unit < beam->plan.n_chains ? (uint8_t)beam->plan.chains[unit].n_states : 1;
    *active = (phy_active){way.place, way.history, way.arc, {0}, {0}, PHY_DEAD, way.ahead,
                           (uint16_t)unit, (uint8_t)tone, n_states};
    for (int k = 0; k < PHY_CHAIN_STATES; k++) active->scores[k] = PHY_DEAD;
    return active;
}

static inline void arrive(phy_tree_beam *beam, phy_active *active, int state, int32_t score, uint16_t trace)
{
    if (score <= active->scores[state] || score < beam->cut) return;
    active->scores[state] = score;
    active->traces[state] = trace;
    if (score > beam->best) {
        beam->best = score;
        beam->cut = larger(beam->cut, score - beam->width);
    }
}

/* A path enters at the first state or, with a skip, at the second. */
static inline void arrive_at_start(phy_tree_beam *beam, phy_active *active, int32_t score, uint16_t trace)
{
    const int32_t *heard = beam->units[active->unit].states;
    arrive(beam, active, 0, score + heard[0], trace);
    if (active->n_states > 1) arrive(beam, active, 1, score + heard[1] - beam->skip_cost, trace);
}

#endif
