/* Prints the commands in raw 16 kHz mono 16-bit sound on standard input. docs/api.md shows how to build it.
 *
 *     arecord -q -t raw -f S16_LE -r 16000 -c 1 | ./commands models/compact/acoustic.phy coffee.graph */
#define _POSIX_C_SOURCE 200112L
#include <stdio.h>
#include <stdlib.h>

#include "phayang.h"

static void fail(const char *what, const char *cause)
{
    fprintf(stderr, "%s: %s\n", what, cause);
    exit(1);
}

static void check(const char *what, phy_status status)
{
    if (status != PHY_OK)
        fail(what, phy_status_text(status));
}

/* Firmware would use static arrays, and files in flash. */
static void *block(size_t bytes)
{
    void *memory;
    if (posix_memalign(&memory, 64, bytes + 1))
        fail("memory", "there is not enough");
    return memory;
}

static void *read_file(const char *path, size_t *bytes)
{
    FILE *file = fopen(path, "rb");
    long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    void *content = size < 0 || size > 1L << 30 ? NULL : block(*bytes = (size_t)size);
    if (!content || fseek(file, 0, SEEK_SET) || fread(content, 1, *bytes, file) != *bytes)
        fail(path, "cannot be read");
    fclose(file);
    return content;
}

static void print(const phy_result *result)
{
    printf("%.2f-%.2f\t%.2f\t%s\t", result->start_ms / 1000.0, result->end_ms / 1000.0,
           result->confidence_q15 / 32768.0, result->intent ? result->intent : "(rejected)");
    for (size_t i = 0; i < result->n_words; i++)
        printf("%s%s", i ? " " : "", result->words[i].text);
    for (const phy_slot *slot = result->slots; slot < result->slots + result->n_slots; slot++) {
        if (slot->text)
            printf("\t%s=%s", slot->name, slot->text);
        else
            printf("\t%s=%.15g", slot->name, slot->number_milli / 1000.0);
    }
    printf("\n");
    fflush(stdout);
}

int main(int argc, char **argv)
{
    phy_model *model;
    phy_graph *graph;
    phy_decoder *decoder;
    const phy_result *result;
    int16_t samples[320];
    size_t bytes, count;
    if (argc != 3 && argc != 4)
        fail("usage", "commands MODEL GRAPH [PROFILE] < SOUND");

    const void *file = read_file(argv[1], &bytes);
    check(argv[1], phy_model_init(block(phy_model_size()), phy_model_size(), file, bytes, &model));
    if (argc == 4) {
        size_t needed = phy_profile_size(model);
        file = read_file(argv[3], &bytes);
        check(argv[3], phy_profile_init(block(needed), needed, model, file, bytes, &model));
    }
    file = read_file(argv[2], &bytes);
    check(argv[2], phy_graph_init(block(phy_graph_size()), phy_graph_size(), model, file, bytes, &graph));
    bytes = phy_decoder_size(graph);
    check("decoder", phy_decoder_init(block(bytes), bytes, graph, PHY_COMMANDS, PHY_DEFAULT_THRESHOLD_Q15, &decoder));

    while ((count = fread(samples, sizeof *samples, 320, stdin)) > 0) {
        const int16_t *next = samples;
        while ((result = phy_decoder_feed(decoder, &next, &count)))
            print(result);
    }
    while ((result = phy_decoder_finish(decoder)))
        print(result);
    return 0;
}
