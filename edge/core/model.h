/* An acoustic model: the states, the loop of free syllables, the settings, and one scorer's weights.
 * All pointers lead into the file, or into a profile, and every index has been checked. */
#ifndef PHY_MODEL_H
#define PHY_MODEL_H

#include "kernels/kernels.h"
#include "mixture.h"
#include "network.h"
#include "phayang.h"

#define PHY_MAX_STATES 16384
#define PHY_MAX_JUNCTIONS 64
#define PHY_MAX_UNITS 4096
#define PHY_MAX_UNIT_STATES 16
#define PHY_TONES 5

typedef enum { PHY_MIXTURE = 1, PHY_NETWORK = 2 } phy_scorer_kind;

/* A left-to-right chain of states between two junctions. Onsets leave junction 0, and rhymes return to it. */
typedef struct {
    uint16_t entry, exit;
    uint16_t first, count; /* its 1 to PHY_MAX_UNIT_STATES states in unit_states */
} phy_unit;

struct phy_model {
    int32_t n_states;
    int32_t n_silence;       /* states below this (1 or more) are silence and noise */
    int32_t n_tones;         /* 0 or PHY_TONES */
    int32_t frame_step;      /* 10 ms frames to a row of scores: 1 or 2 */
    uint32_t state_table_id; /* models with the same id can share a graph */

    int32_t n_junctions, n_units, n_unit_states;
    const phy_unit *units; /* no two alike; each one's states follow those of the one before */
    const uint16_t *unit_states;

    const int32_t *settings; /* of the search and the confidence, which check the values */
    size_t n_settings;

    const uint32_t *weights; /* the section by which a profile knows its model */
    size_t n_weight_words;

    const phy_kernels *kernels;
    phy_scorer_kind scorer;
    phy_mixture mixture;
    phy_network network;
};

#endif
