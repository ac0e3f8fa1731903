#include "network.h"

#include "frontend.h"
#include "kernels/integers.h"

#define MAX_EXPONENT 100
#define MAX_OUTPUTS (16384 + PHY_PANEL)
#define MAX_ATTENTION_AHEAD 32

/* Walks the section of weights. After the first fault nothing more is taken. */
typedef struct {
    const uint8_t *next;
    size_t left;
    int sound;
} reader;

static void require(reader *from, int condition)
{
    from->sound &= condition != 0;
}

/* Each array starts on a cache line. NULL after a fault. */
static const void *take(reader *from, int32_t count, size_t item_size)
{
    size_t bytes = ((size_t)count * item_size + 63) & ~(size_t)63;
    require(from, bytes <= from->left);
    if (!from->sound)
        return NULL;
    from->next += bytes;
    from->left -= bytes;
    return from->next - bytes;
}

static const int32_t *take_within(reader *from, int32_t count, int32_t low, int32_t high)
{
    const int32_t *values = take(from, count, sizeof *values);
    for (int32_t i = 0; values && i < count; i++)
        require(from, phy_within(values[i], low, high));
    return values;
}

static int is_width(int32_t width, int32_t most)
{
    return phy_within(width, 1, most) && width % PHY_PANEL == 0;
}

static phy_matrix take_matrix(reader *from, int32_t inputs, int32_t outputs)
{
    phy_matrix matrix = {.inputs = inputs, .outputs = outputs};
    require(from, is_width(inputs, PHY_MAX_INPUTS) && is_width(outputs, MAX_OUTPUTS));
    const int32_t *head = take(from, 2, sizeof *head);
    if (!head)
        return matrix;
    matrix.exponent = head[0];
    matrix.norm_floor_q32 = head[1];
    require(from, phy_within(head[0], -MAX_EXPONENT, MAX_EXPONENT) && head[1] >= 0);
    require(from, !head[1] || inputs <= PHY_MAX_NORMED);
    matrix.smoothing_q15 = take(from, inputs, sizeof(int16_t));
    matrix.scales = take(from, outputs, sizeof(int16_t));
    matrix.column_sums = take(from, outputs, sizeof(int16_t));
    matrix.biases_q16 = take_within(from, outputs, -PHY_MAX_VALUE, PHY_MAX_VALUE);
    matrix.weights = take(from, inputs * outputs, 1);
    return matrix;
}

static int shape_is_sound(const phy_layer_shape *shape, int32_t inputs)
{
    if (!is_width(shape->width, shape->kind == PHY_OUTPUT ? MAX_OUTPUTS : PHY_MAX_INPUTS) ||
        !phy_within(shape->back, 0, PHY_MAX_KEYS) || !phy_within(shape->ahead, 0, PHY_MAX_KEYS))
        return 0;
    int32_t taps = shape->back + 1 + shape->ahead;
    int keeps_shape = shape->width == inputs && shape->stride == 1;
    switch (shape->kind) {
    case PHY_CONVOLUTION:
        return phy_within(shape->stride, 1, 2) && phy_within(taps, shape->stride, PHY_MAX_TAPS);
    case PHY_POSITIONS:
        return keeps_shape && taps == 1;
    case PHY_ATTENTION:
        return keeps_shape && inputs % PHY_HEAD_WIDTH == 0 && shape->ahead <= MAX_ATTENTION_AHEAD &&
               taps + 2 * PHY_BLOCK_ROWS <= PHY_MAX_KEYS;
    case PHY_FEED_FORWARD:
        return keeps_shape && is_width(shape->hidden, PHY_MAX_INPUTS) && taps <= PHY_MAX_TAPS;
    case PHY_OUTPUT:
        return shape->stride == 1 && taps == 1;
    default:
        return 0;
    }
}

static void take_layer(reader *from, phy_layer *layer)
{
    int32_t width = layer->shape.width, taps = layer->shape.back + 1 + layer->shape.ahead;
    switch (layer->shape.kind) {
    case PHY_POSITIONS:
        layer->turns_q32 = take(from, width / 2, sizeof(uint32_t));
        break;
    case PHY_ATTENTION:
        layer->sharpness = take_within(from, width / PHY_HEAD_WIDTH, 0, INT32_MAX);
        layer->first = take_matrix(from, width, 3 * width);
        layer->second = take_matrix(from, width, width);
        break;
    case PHY_FEED_FORWARD:
        if (taps > 1) {
            layer->tap_weights_q15 = take(from, taps * width, sizeof(int16_t));
            layer->tap_biases_q16 = take_within(from, width, -PHY_MAX_VALUE, PHY_MAX_VALUE);
        }
        layer->first = take_matrix(from, width, layer->shape.hidden);
        layer->second = take_matrix(from, layer->shape.hidden, width);
        break;
    default:
        layer->first = take_matrix(from, taps * layer->inputs, width);
    }
}

int phy_network_load(phy_network *network, const phy_container *file, int32_t n_states, int32_t n_tones,
                     int32_t frame_step)
{
    size_t n_layers;
    const phy_layer_shape *shapes = phy_container_section(file, "NLAY", sizeof *shapes, &n_layers);
    reader from = {.sound = 1};
    from.next = phy_container_section(file, "NWEI", 1, &from.left);
    if (n_layers < 1 || n_layers > PHY_MAX_LAYERS)
        return 0;

    int32_t width = PHY_BANDS, step = 1;
    for (size_t i = 0; i < n_layers; i++) {
        if (!shape_is_sound(&shapes[i], width) || (shapes[i].kind == PHY_OUTPUT) != (i == n_layers - 1))
            return 0;
        network->layers[i] = (phy_layer){.shape = shapes[i], .inputs = width};
        take_layer(&from, &network->layers[i]);
        width = shapes[i].width;
        step *= shapes[i].stride;
        if (step > 2)
            return 0;
    }
    network->n_states = n_states;
    network->n_tones = n_tones;
    network->frame_step = frame_step;
    network->n_layers = (int32_t)n_layers;
    return from.sound && from.left == 0 && step == frame_step &&
           phy_within(width - n_states - n_tones, 0, PHY_PANEL - 1);
}
