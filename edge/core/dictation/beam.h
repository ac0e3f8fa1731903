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
    uint16_t unit;  /* an index into phy_tree_beam.units */
    uint8_t tone, n_states;
} phy_active;

/* A path that has left a node. */
typedef struct {
    uint32_t place, history, arc;
    int32_t score;
    uint16_t trace, ahead;
    uint16_t unit, edge; /* the edge is 0 without contexts */
} phy_leaver;

/* The best path that stands between two words with one history and one edge. */
typedef struct {
    uint32_t vocabulary, history;
    int32_t score, label;
    uint16_t trace, edge;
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

/* What a plan with contexts adds. There are too many pieces to score them all, so each is scored when it is needed. */
typedef struct {
    const int16_t *row;
    int32_t shift;
    uint32_t clock, *scored_at; /* by piece */
    phy_leaver *halfway;        /* paths that have left a piece, but not its node */
    uint32_t n_halfway;
    phy_opening *openings; /* scratch */
} phy_piece_search;

typedef struct {
    phy_dictation_plan plan;
    int32_t eighth_weight; /* the score of one unit of language cost */
    int32_t skip_cost;

    int32_t row;       /* rows stepped in this segment */
    uint32_t offset;   /* taken off the scores so far, to keep them near 0 */
    uint32_t doubt, clarity;
    int32_t best, cut; /* the best score of the latest row, and the least that survives */
    int32_t width;     /* the beam, narrowed while room is short */

    phy_unit_scores *units; /* by unit, then the pause, then by piece */
    int32_t tones[PHY_NO_TONE + 1];

    phy_active *active;
    uint32_t n_active, capacity;
    uint16_t *slots; /* a hash of the active, as index + 1 */
    uint32_t slot_mask;
    phy_leaver *leavers;
    uint32_t n_leavers;
    phy_join *joins;
    uint32_t n_joins, max_joins;
    int32_t best_join;
    phy_opening *openings; /* scratch */

    phy_trace *traces;
    uint16_t *moved; /* scratch, one for each trace */
    uint32_t n_traces;

    phy_piece_search pieces;
} phy_tree_beam;

static inline uint32_t phy_place(uint32_t vocabulary, uint32_t index) { return vocabulary << 20 | index; }
static inline uint32_t phy_place_vocabulary(uint32_t place) { return place >> 20; }
static inline uint32_t phy_place_index(uint32_t place) { return place & 0xFFFFF; }

/* For the joins, the ways between vocabularies, and two shorter histories of each. */
static inline uint32_t phy_join_room(const phy_tree_beam *beam) { return 3 * (beam->max_joins + PHY_VOCABULARIES); }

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

/* pieces.c: only for a plan with contexts */
int phy_contexts_are_sound(const phy_dictation_plan *plan);
void phy_pieces_layout(phy_tree_beam *beam, phy_arena *arena);
/* Scores the active pieces, and gives each unit a bound on how well a path could enter it. */
void phy_pieces_score(phy_tree_beam *beam, const int16_t *row, int32_t shift);
/* Gives the leavers their edges, and sets aside those that are halfway through a node. */
void phy_pieces_sort_leavers(phy_tree_beam *beam);
/* Enters the node at way.place by each piece that fits way.edge. */
void phy_pieces_enter(phy_tree_beam *beam, phy_leaver way, phy_node node);
void phy_pieces_continue(phy_tree_beam *beam);
/* Copies the openings that may follow an edge to beam->pieces.openings, and returns their count. */
uint32_t phy_pieces_openings(phy_tree_beam *beam, uint32_t edge, uint32_t count);

static inline int phy_may_pause(const phy_tree_beam *beam, uint32_t edge)
{
    return !edge || beam->plan.contexts->edges[edge].fronts >> PHY_PAUSE_FRONT;
}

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
