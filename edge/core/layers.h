/* Runs one layer of a network on a few rows. Activations are int32 in Q16. */
#ifndef PHY_LAYERS_H
#define PHY_LAYERS_H

#include "arena.h"
#include "network.h"

/* Scratch memory, shared by all layers. */
typedef struct {
    const phy_kernels *kernels;
    int8_t *bytes;       /* the rows of a product */
    int32_t *sums;       /* its result, and before that its rows while they are quantised */
    int32_t *hidden_q16; /* rows on their way from one part of a layer to the next */
} phy_workspace;

/* An attention layer's memory. Keys and values lie in rings, each head's as a matrix of weights. */
typedef struct {
    int32_t n_slots;
    int32_t slot;    /* of the next row to go out */
    int32_t behind;  /* rows before that one which it may see */
    int32_t waiting; /* rows, from that one on, whose query, key and value are known */
    int8_t *queries, *keys, *values;
} phy_attention;

/* Quantises n_rows rows that start `stride` apart, multiplies them, and writes rows of matrix->outputs. */
void phy_linear(const phy_workspace *space, const phy_matrix *matrix, const int32_t *x_q16, int stride, int n_rows,
                phy_finish finish, const int32_t *residual_q16, void *out);

/* x starts shape.back rows before the first row that is worked out. */
void phy_feed_forward(const phy_workspace *space, const phy_layer *layer, const int32_t *x_q16, int n_rows,
                      int32_t *out_q16);
void phy_add_positions(const phy_layer *layer, int32_t *position, const int32_t *x_q16, int n_rows, int32_t *out_q16);

/* Logits of states and then tones, which it overwrites, to a row of scores with room for the output layer's width. */
void phy_logits_to_row(const phy_kernels *kernels, const phy_network *network, int32_t *logits_q16, int16_t *row);

/* block is the most rows that will come or go at once. */
void phy_attention_layout(phy_attention *attention, phy_arena *arena, const phy_layer *layer, int block);
void phy_attention_reset(phy_attention *attention);
/* x holds n_known rows, from the next one to go out. Works out the first n_rows, which may be none. */
void phy_attend(phy_attention *attention, const phy_workspace *space, const phy_layer *layer, const int32_t *x_q16,
                int n_known, int n_rows, int32_t *out_q16);

#endif
