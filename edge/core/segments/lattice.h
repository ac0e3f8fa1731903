/* Keeping the words that a search finishes. */
#ifndef PHY_LATTICE_H
#define PHY_LATTICE_H

#include "dictation/beam.h"
#include "on_demand/phayang_segments.h"

typedef struct {
    phy_word_end *ends;
    size_t count;
} phy_lattice;

void phy_lattice_open(phy_lattice *lattice, phy_word_end *ends);
/* Keeps the joins that phy_joins_gather has just found at this place. */
void phy_lattice_add(phy_lattice *lattice, const phy_tree_beam *beam, int32_t place);
/* Returns the count of ends. */
size_t phy_lattice_close(phy_lattice *lattice, int32_t place);

#endif
