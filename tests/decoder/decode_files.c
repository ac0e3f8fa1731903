/* decode_files SOUND (MODEL GRAPH)...: for each pair, one line with the status of loading and the bytes of text heard.
 * Every block is exactly as large as the core asked for, so that a sanitiser sees any step outside it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "phayang.h"

static void *blocks[8];
static int n_blocks;

static void *allocate(size_t size)
{
    if (!(blocks[n_blocks] = malloc(size ? size : 1)))
        exit(3);
    return memset(blocks[n_blocks++], 0xa5, size);
}

static void *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END))
        exit(2);
    void *bytes = allocate(*size = (size_t)ftell(file));
    rewind(file);
    if (fread(bytes, 1, *size, file) != *size || fclose(file))
        exit(2);
    return bytes;
}

/* Reads all that a result points to. */
static size_t letters_of(const phy_result *result)
{
    size_t letters = result->intent ? strlen(result->intent) : 0;
    for (size_t i = 0; i < result->n_words; i++)
        letters += strlen(result->words[i].text);
    for (size_t i = 0; i < result->n_syllables; i++)
        letters += strlen(result->syllables[i].text);
    for (size_t i = 0; i < result->n_slots; i++)
        letters += strlen(result->slots[i].name) + (result->slots[i].text ? strlen(result->slots[i].text) : 0);
    if (result->start_ms > result->end_ms || result->confidence_q15 < 0 || result->confidence_q15 > 32767)
        exit(4);
    return letters;
}

static phy_status decode(char **paths, phy_mode mode, const int16_t *pcm, size_t count, size_t *letters)
{
    phy_model *model;
    phy_graph *graph;
    phy_decoder *decoder;
    const phy_result *result;
    size_t size;
    void *file = read_file(paths[0], &size);
    phy_status status = phy_model_init(allocate(phy_model_size()), phy_model_size(), file, size, &model);
    if (status != PHY_OK)
        return status;
    file = read_file(paths[1], &size);
    if ((status = phy_graph_init(allocate(phy_graph_size()), phy_graph_size(), model, file, size, &graph)) != PHY_OK)
        return status;
    size = phy_decoder_size(graph);
    if ((status = phy_decoder_init(allocate(size), size, graph, mode, 0, &decoder)) != PHY_OK)
        return status;
    while ((result = phy_decoder_feed(decoder, &pcm, &count)))
        *letters += letters_of(result);
    while ((result = phy_decoder_finish(decoder)))
        *letters += letters_of(result);
    return PHY_OK;
}

int main(int argc, char **argv)
{
    size_t bytes;
    const int16_t *pcm = read_file(argv[1], &bytes);
    for (int i = 2; i + 1 < argc; i += 2) {
        size_t letters = 0;
        phy_status status = decode(argv + i, i % 8 == 0 ? PHY_SPOT : PHY_COMMANDS, pcm, bytes / 2, &letters);
        printf("%d %zu\n", status, letters);
        while (n_blocks > 1)
            free(blocks[--n_blocks]);
    }
    return 0;
}
