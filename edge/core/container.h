/* The file that holds a model, a graph or a language model: a header, then tagged sections, used in place.
 * docs/model-format.md gives the layout. */
#ifndef PHY_CONTAINER_H
#define PHY_CONTAINER_H

#include "phayang.h"

typedef struct {
    const uint8_t *bytes;
    uint32_t n_sections;
} phy_container;

/* Checks magic, kind (four letters), version, size, checksum, and that every section lies inside the file.
 * bytes is 4-byte aligned. What the sections hold is the caller's to check: a checksum can be repaired. */
phy_status phy_container_open(phy_container *container, const void *bytes, size_t size, const char *kind,
                              uint32_t version);

/* The section with this four-letter tag, as *count items of item_size bytes, a multiple of 64 bytes into the file.
 * NULL, with *count 0, if it is missing or not a whole number of items. An empty section is not NULL. */
const void *phy_container_section(const phy_container *container, const char *tag, size_t item_size, size_t *count);

/* The same for a section whose length is known: NULL unless it has exactly count items. */
const void *phy_container_array(const phy_container *container, const char *tag, size_t item_size, size_t count);

#endif
