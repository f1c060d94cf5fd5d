#include "forward/bem/cached.h"

#include <string.h>

/* Raise it when the same panels come to give other factors. */
#define EDITION "1"

const option option_cache = {
    .name = "cache",
    .type = OPTION_TEXT,
    .value = "DIR",
    .help = "keep the head's solved equations in this folder, and take them from there next time"};

pial_status cached_head_find(cached_head *out, pool *memory, const panel_head *panels,
                             const char *method, const pial_options *options)
{
    const pial_head *head = panels->head;
    const char *title;
    double(*sides)[4];
    *out = (cached_head){.cache = (const head_cache *)option_handle(options, &option_cache)};
    if (!out->cache)
        return PIAL_OK;
    if (out->cache->base.noun != NOUN_INTERNAL)
        return MISUSE("--cache takes a folder, not a %s.", noun_name(out->cache->base.noun));
    byte_runs *key = &out->key;
    TRY(pool_print(&title, memory, "pial " PIAL_VERSION "-" EDITION " %s, %s", method,
                   panels->merged ? "merged" : "apart"));
    ALLOCATE(memory, sides, head->boundary_count);
    APPEND(memory, key->runs, key->count, (byte_run){(void *)title, strlen(title)});
    APPEND(memory, key->runs, key->count, (byte_run){sides, head->boundary_count * sizeof *sides});
    for (size_t b = 0; b < head->boundary_count; b++) {
        size_t domains[2] = {head->boundaries[b].inner, head->boundaries[b].outer};
        panel_run run = panels->sheets[b].run;
        for (size_t k = 0; k < 2; k++) {
            sides[b][k] = (double)domains[k];
            sides[b][2 + k] = head_conductivity(head, domains[k]);
        }
        APPEND(memory, key->runs, key->count,
               (byte_run){(void *)run.panels, run.count * sizeof *run.panels});
    }
    return out->cache->find(&out->found, memory, out->cache, *key, options);
}

pial_status cached_part(void *out, const cached_head *head, size_t index, size_t size)
{
    if (index >= head->found.count || head->found.runs[index].size != size)
        return REFUSE("%s: what it holds for this head has another size.\nEmpty that folder.",
                      name_of(head->cache));
    memcpy(out, &head->found.runs[index].data, sizeof(void *));
    return PIAL_OK;
}
