/* The second pass of dictation, as the Python package calls it. NOT STABLE: any release may change it.
 * Include phayang_dictation.h first. Scores are Q8 nats. */
#ifndef PHAYANG_SEGMENTS_H
#define PHAYANG_SEGMENTS_H

#define PHY_MOST_ENDS_A_PLACE 48

/* A word or pause that some path has finished. A place is a row, or a node of a segment graph.
 * A lattice is an array of these in order of end. Its first and last stand for the edges of the sentence. */
typedef struct {
    int32_t label; /* vocabulary << 20 | entry; below 0 for a pause or an edge */
    int32_t start, end;
    int32_t score;                /* of the best path so far */
    uint32_t vocabulary, history; /* what the language model remembers after it */
    int32_t own;                  /* from phy_lattice_link: its share of the score, without the language's cost */
    int32_t slack;                /* from phy_lattice_link: how far the best path through it is behind */
} phy_word_end;

/* One word may follow another, for this much less than after its best predecessor. */
typedef struct {
    int32_t earlier, later, loss;
} phy_word_link;

/* A stretch between two places that one unit may fill. */
typedef struct {
    int32_t start, end;
} phy_stretch;

/* Stretches are in order of end, and lead forward from node 0. There are 8192 nodes at most, and no
 * score lies beyond +-2^24. */
typedef struct {
    size_t n_nodes, n_stretches;
    const phy_stretch *stretches;
    const int32_t *scores; /* for each stretch: every unit, the pause, then five tones */
} phy_segment_graph;

/* Bytes that either search needs, with a graph of n_nodes or, for rows, 0. phy_dictation_size checks a plan. */
size_t phy_lattice_size(const phy_dictation_plan *plan, size_t n_nodes);
/* Runs the first pass's search on one utterance, and keeps every word that it finishes. Returns their count.
 * ends has room for 2 + PHY_MOST_ENDS_A_PLACE * n_rows. */
size_t phy_lattice_of_rows(void *mem, const phy_dictation_plan *plan, const int16_t *rows, size_t n_rows,
                           phy_word_end *ends);
/* The same over a segment graph, from its first node to its last. Every chain of the plan has one state. */
size_t phy_lattice_of_graph(void *mem, const phy_dictation_plan *plan, const phy_segment_graph *graph,
                            phy_word_end *ends);
/* The links of the paths within width of the best, from the last word backward. Room is n_ends or more. */
size_t phy_lattice_link(const phy_dictation_plan *plan, phy_word_end *ends, size_t n_ends, int32_t width,
                        phy_word_link *links, size_t room);
/* The weighted language cost of the sentence that these labels of a lattice make. */
int32_t phy_sentence_cost(const phy_dictation_plan *plan, const int32_t *labels, size_t count);

/* Rows of a scorer, and what it costs to pass over a state. */
typedef struct {
    const int16_t *rows;
    size_t width;
    int32_t skip_cost;
} phy_scored_rows;

/* The best score of each chain over each stretch of rows, into scores[n_stretches][n_chains]; -2^24 where it does not
 * fit. Stretches are in order of start, then end. Chain c has states[firsts[c]] up to states[firsts[c + 1]].
 * work has room for one number a state. */
void phy_score_stretches(const phy_scored_rows *heard, const uint16_t *states, const int32_t *firsts, size_t n_chains,
                         const phy_stretch *stretches, size_t n_stretches, int32_t *work, int32_t *scores);
/* The row at which each state of a run of units starts in a stretch. Returns 0 if they do not fit.
 * positions count from 0 in each unit. work has room for n_states numbers, and moves for n_states bytes a row. */
int phy_align_stretch(const phy_scored_rows *heard, const uint16_t *states, const uint8_t *positions, size_t n_states,
                      phy_stretch stretch, int32_t *work, uint8_t *moves, int32_t *starts);

#endif
