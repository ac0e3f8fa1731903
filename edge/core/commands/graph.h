/* What may be said, as syllables in a model's states. docs/api.md gives the file's layout.
 * All pointers lead into the file, and every index has been checked. */
#ifndef PHY_GRAPH_H
#define PHY_GRAPH_H

#include "model.h"

#define PHY_NO_LABEL UINT32_MAX
#define PHY_TIMELESS UINT16_MAX
#define PHY_MAX_PATH_ARCS 1024
#define PHY_MAX_GRAPH_ARCS (1 << 22)

typedef struct {
    uint32_t first_arc; /* its arcs end where the next node's begin */
    uint32_t complete;  /* not 0: nothing but polite particles may follow */
} phy_node;

typedef struct {
    uint32_t target; /* a higher node */
    uint32_t label;
    uint32_t written; /* text: the syllable that is reported */
    uint16_t sound;   /* or PHY_TIMELESS */
    uint16_t cost_q8;
} phy_arc;

typedef struct {
    uint32_t first_state;
    uint32_t identity; /* equal for sounds that the search is not to tell apart */
    uint8_t n_states, n_onset, tone, unused;
} phy_sound;

typedef enum {
    PHY_WORD, /* with an empty name for a particle */
    PHY_INTENT,
    PHY_TEXT_SLOT,
    PHY_NUMBER_SLOT, /* in thousandths */
    PHY_ADDEND,      /* one digit's share of a number, in thousandths */
    PHY_TOTAL_SLOT   /* the addends before it, times its number in millionths */
} phy_label_kind;

typedef struct {
    uint32_t kind;
    uint32_t meaning;     /* random; a path's meaning is the sum over its labels */
    uint32_t name, value; /* text */
    uint32_t number_low, number_high;
} phy_label;

struct phy_graph {
    const phy_model *model;
    const phy_node *nodes; /* and one more, after the last */
    const phy_arc *arcs;
    const phy_sound *sounds;
    const uint16_t *states;
    const phy_label *labels;
    const char *text;
    uint32_t n_nodes, n_arcs;
    uint32_t longest_path;  /* in arcs; as the file claims, so a longer path must be survived */
    uint32_t longest_sound; /* in states */
};

#endif
