/* A network's layers, as they lie in the model file. */
#ifndef PHY_NETWORK_H
#define PHY_NETWORK_H

#include "container.h"
#include "kernels/kernels.h"

#define PHY_MAX_LAYERS 48
#define PHY_BLOCK_ROWS 8 /* rows of scores that are worked out together: each weight is fetched once for them all */
#define PHY_POSITION_PERIOD 1500

typedef enum { PHY_CONVOLUTION = 1, PHY_POSITIONS, PHY_ATTENTION, PHY_FEED_FORWARD, PHY_OUTPUT } phy_layer_kind;

/* Output t is made from inputs stride * t - back to stride * t + ahead. */
typedef struct {
    int32_t kind, width, hidden, back, ahead, stride;
} phy_layer_shape;

typedef struct {
    phy_layer_shape shape;
    int32_t inputs;           /* the width of the layer before */
    phy_matrix first, second; /* as many as the kind has */
    const uint32_t *turns_q32;        /* positions: [width / 2], each sinusoid's advance in a frame */
    const int32_t *sharpness;         /* attention: for each head */
    const int16_t *tap_weights_q15;   /* feed-forward with context: [back + 1 + ahead][width] */
    const int32_t *tap_biases_q16;
} phy_layer;

typedef struct {
    int32_t n_states, n_tones, frame_step, n_layers;
    phy_layer layers[PHY_MAX_LAYERS];
} phy_network;

/* Returns 0 unless the layers fit together and every value is one that the arithmetic can bear. */
int phy_network_load(phy_network *network, const phy_container *file, int32_t n_states, int32_t n_tones,
                     int32_t frame_step);

#endif
