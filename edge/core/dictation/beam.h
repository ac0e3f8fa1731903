/* The paths that dictation keeps open, in memory of a fixed size. Scores are Q8 nats. */
#ifndef PHY_DICTATION_BEAM_H
#define PHY_DICTATION_BEAM_H

#include "arena.h"
#include "language.h"

#define PHY_DEAD (-(1 << 29))
#define PHY_MAX_JOINS 48

/* Besides vocabulary << 20 | entry, which ends a word: */
#define PHY_LABEL_SYLLABLE (-1)
#define PHY_LABEL_PAUSE (-2)

/* A syllable or pause that some path has finished. Trace 0 starts every path, and a trace follows its earlier one. */
typedef struct {
    uint16_t earlier;
    uint16_t syllables; /* on the path so far; PHY_MAX_TOKENS at most */
    int32_t label;
    int32_t end_row; /* the first row after it */
    uint32_t score, doubt, clarity; /* so far; they wrap, so only differences mean something */
} phy_trace;

/* A tree node after one history: the best path into each of its unit's states. The root stands for a pause. */
typedef struct {
    uint32_t place; /* vocabulary << 20 | node */
    uint32_t history;
    uint32_t arc;                     /* the history's first that leads under the node */
    int32_t scores[PHY_CHAIN_STATES]; /* less the weighted cost of the likeliest word ahead */
    uint16_t traces[PHY_CHAIN_STATES];
    int32_t best;
    uint16_t ahead; /* that cost, unweighted */
    uint16_t unit;
    uint8_t tone, n_states;
} phy_active;

/* A path that has left a node. */
typedef struct {
    uint32_t place, history, arc;
    int32_t score;
    uint16_t trace, ahead;
} phy_leaver;

/* The best path that stands between two words with one history. */
typedef struct {
    uint32_t vocabulary, history;
    int32_t score, label;
    uint16_t trace;
} phy_join;

/* A node that this row's sound may let a path enter. */
typedef struct {
    uint32_t index, end_entry;
    phy_node node;
} phy_opening;

typedef struct {
    int32_t states[PHY_CHAIN_STATES];
    int32_t entering; /* the better of its first state and, with a skip, its second */
} phy_unit_scores;

typedef struct {
    phy_dictation_plan plan;
    int32_t eighth_weight; /* the score of one unit of language cost */
    int32_t skip_cost;

    int32_t row;       /* rows stepped in this segment */
    uint32_t offset;   /* taken off the scores so far, to keep them near 0 */
    uint32_t doubt, clarity;
    int32_t best, cut; /* the best score of the latest row, and the least that survives */
    int32_t width;     /* the beam, narrowed while room is short */

    phy_unit_scores *units; /* by unit, then the pause */
    int32_t tones[PHY_NO_TONE + 1];

    phy_active *active;
    uint32_t n_active, capacity;
    uint16_t *slots; /* a hash of the active, as index + 1 */
    uint32_t slot_mask;
    phy_leaver *leavers;
    uint32_t n_leavers;
    phy_join joins[3 * (PHY_MAX_JOINS + PHY_VOCABULARIES)]; /* with room for two shorter histories each */
    uint32_t n_joins;
    int32_t best_join;
    phy_opening *openings; /* scratch */

    phy_trace *traces;
    uint16_t *moved; /* scratch, one for each trace */
    uint32_t n_traces;
} phy_tree_beam;

static inline uint32_t phy_place(uint32_t vocabulary, uint32_t index) { return vocabulary << 20 | index; }
static inline uint32_t phy_place_vocabulary(uint32_t place) { return place >> 20; }
static inline uint32_t phy_place_index(uint32_t place) { return place & 0xFFFFF; }

/* beam.c */
void phy_tree_beam_layout(phy_tree_beam *beam, phy_arena *arena, const phy_dictation_plan *plan);
/* Forgets all paths and waits in a pause, for a new sentence or for one that goes on after history. */
void phy_tree_beam_restart(phy_tree_beam *beam, int32_t row, uint32_t history);
void phy_tree_beam_step(phy_tree_beam *beam, const int16_t *row);
/* The trace of the best path that can end here; *label and *score are those of its last part, which has no trace. */
uint16_t phy_tree_beam_close(phy_tree_beam *beam, int32_t *label, int32_t *score);
/* The best path of all: its node, and its trace. */
const phy_active *phy_tree_beam_leader(const phy_tree_beam *beam, uint16_t *trace);

/* joins.c */
/* Fills joins from the leavers that end a word or a pause. */
void phy_joins_gather(phy_tree_beam *beam);
/* Gives the joins their traces, and adds the ways from one vocabulary to another. */
void phy_joins_open(phy_tree_beam *beam);
/* Adds each join again with its shorter histories, at their back-off cost. */
void phy_joins_back_off(phy_tree_beam *beam);

/* entering.c */
/* Starts words from the joins, and takes the leavers on to their children. */
void phy_enter_nodes(phy_tree_beam *beam);

/* cues.c */
void phy_cues_add(phy_tree_beam *beam, const int16_t *row, int32_t silence);

/* traces.c */
#define PHY_TRACES 16384
/* A trace that ends at this row; 0 if there is no room, and the path must be dropped. */
uint16_t phy_traces_add(phy_tree_beam *beam, uint16_t earlier, int32_t label, int32_t score);
/* Drops the paths that do not pass through root, which becomes trace 0, and frees the traces that no path holds. */
void phy_traces_collect(phy_tree_beam *beam, uint16_t root);
/* Frees room for a row's new traces, at the cost of the worst paths if need be. */
void phy_traces_make_room(phy_tree_beam *beam);

#endif
