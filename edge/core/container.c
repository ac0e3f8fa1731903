#include "container.h"

#include <string.h>

#include "phayang_scorer.h"

#define ALIGNMENT 64
#define MAX_SECTIONS 64
#define SUMMED_FROM 32 /* the checksum covers all that follows it */

typedef struct {
    char tag[4];
    uint32_t offset, size;
} section;

typedef struct {
    char magic[4], kind[4];
    uint32_t version, size;
    uint8_t checksum[16];
    uint32_t n_sections;
    section sections[];
} header;

/* Fletcher's sums without the modulus: at the speed of memory, and any change to one or two words shows. */
void phy_checksum(const uint32_t *words, size_t count, uint64_t sums[2])
{
    uint64_t plain = 0, weighted = 0;
    for (size_t i = 0; i < count; i++) {
        plain += words[i];
        weighted += plain;
    }
    sums[0] = plain;
    sums[1] = weighted;
}

static int sections_fit(const header *head)
{
    size_t table_end = sizeof(header) + head->n_sections * sizeof(section);
    if (head->n_sections > MAX_SECTIONS || table_end > head->size)
        return 0;
    for (uint32_t i = 0; i < head->n_sections; i++) {
        const section *part = &head->sections[i];
        if (part->offset % ALIGNMENT || part->offset < table_end || part->offset > head->size ||
            part->size > head->size - part->offset)
            return 0;
    }
    return 1;
}

phy_status phy_container_open(phy_container *container, const void *bytes, size_t size, const char *kind,
                              uint32_t version)
{
    if (!bytes)
        return PHY_ERR_ARG;
    if ((uintptr_t)bytes % 4)
        return PHY_ERR_MEMORY;
    if (size < 8 || memcmp(bytes, "PHYG", 4) || memcmp((const char *)bytes + 4, kind, 4))
        return PHY_ERR_FORMAT;
    if (size < sizeof(header))
        return PHY_ERR_DAMAGED;

    const header *head = bytes;
    if (head->version != version)
        return PHY_ERR_VERSION;
    if (head->size != size || size % 4)
        return PHY_ERR_DAMAGED;
    uint64_t sums[2];
    phy_checksum((const uint32_t *)bytes + SUMMED_FROM / 4, (size - SUMMED_FROM) / 4, sums);
    if (memcmp(sums, head->checksum, sizeof sums) || !sections_fit(head))
        return PHY_ERR_DAMAGED;

    container->bytes = bytes;
    container->n_sections = head->n_sections;
    return PHY_OK;
}

const void *phy_container_section(const phy_container *container, const char *tag, size_t item_size, size_t *count)
{
    const header *head = (const header *)container->bytes;
    *count = 0;
    for (uint32_t i = 0; i < container->n_sections; i++) {
        const section *part = &head->sections[i];
        if (memcmp(part->tag, tag, 4))
            continue;
        if (part->size % item_size)
            return NULL;
        *count = part->size / item_size;
        return container->bytes + part->offset;
    }
    return NULL;
}

const void *phy_container_array(const phy_container *container, const char *tag, size_t item_size, size_t count)
{
    size_t found;
    const void *items = phy_container_section(container, tag, item_size, &found);
    return found == count ? items : NULL;
}
