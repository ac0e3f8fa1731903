/* Finding a node among the active ones, and bringing a path to it. */
#ifndef PHY_DICTATION_ACTIVE_H
#define PHY_DICTATION_ACTIVE_H

#include "beam.h"

static inline int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }

static inline uint32_t hash(uint32_t place, uint32_t history)
{
    return (place * 0x9E3779B1u + history * 0x85EBCA77u) >> 14;
}

/* The slot that holds this node and history, or the empty one where they belong. */
static inline uint16_t *find_slot(const phy_tree_beam *beam, uint32_t place, uint32_t history)
{
    for (uint32_t at = hash(place, history);; at++) {
        uint16_t *slot = &beam->slots[at & beam->slot_mask];
        if (!*slot) return slot;
        const phy_active *held = &beam->active[*slot - 1];
        if (held->place == place && held->history == history) return slot;
    }
}

/* NULL when the arena is full. */
static inline phy_active *activate(phy_tree_beam *beam, phy_leaver way, uint32_t unit, uint32_t tone)
{
    uint16_t *slot = find_slot(beam, way.place, way.history);
    if (*slot) return &beam->active[*slot - 1];
    if (beam->n_active == beam->capacity) return NULL;
    phy_active *active = &beam->active[beam->n_active++];
    *slot = (uint16_t)beam->n_active;
    uint8_t n_states = way.place == PHY_ROOT ? 1 : (uint8_t)beam->plan.chains[unit].n_states;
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

#endif
