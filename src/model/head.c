#include "model/head.h"

#include "base/limits.h"

pial_status head_new(pial_head **out, size_t layers)
{
    static const char *const domains[4][4] = {{"brain"},
                                              {"brain", "skull"},
                                              {"brain", "skull", "scalp"},
                                              {"brain", "csf", "skull", "scalp"}};
    static const char *const boundaries[4][4] = {
        {"inner skull"},
        {"inner skull", "outer skull"},
        {"inner skull", "outer skull", "scalp"},
        {"brain surface", "inner skull", "outer skull", "scalp"}};
    OWNED pial_head *head = NULL;
    TRY(check_limit(LIMIT_DOMAINS, (double)layers));
    CREATE(head, NOUN_HEAD);
    head->nested = true;
    head->domain_count = head->boundary_count = layers;
    ALLOCATE(MEMORY(head), head->domains, layers);
    ALLOCATE(MEMORY(head), head->boundaries, layers);
    for (size_t i = 0; i < layers; i++) {
        head->domains[i].conductivity = NAN;
        head->boundaries[i] = (head_boundary){.inner = i, .outer = i + 1 < layers ? i + 1 : AIR};
        if (layers <= COUNT_OF(domains)) {
            head->domains[i].name = domains[layers - 1][i];
            head->boundaries[i].name = boundaries[layers - 1][i];
        } else {
            TRY(pool_print(&head->domains[i].name, MEMORY(head), "layer %zu", i));
            TRY(pool_print(&head->boundaries[i].name, MEMORY(head), "surface %zu", i));
        }
    }
    *out = retain(head);
    return PIAL_OK;
}

pial_status head_clone(pial_head **out, const pial_head *head)
{
    OWNED pial_head *copy = NULL;
    TRY(object_shallow_copy(&copy, head, sizeof *head));
    DUPLICATE(MEMORY(copy), copy->domains, head->domains, head->domain_count);
    DUPLICATE(MEMORY(copy), copy->boundaries, head->boundaries, head->boundary_count);
    for (size_t i = 0; i < head->boundary_count; i++)
        TRY(mesh_clone(&copy->boundaries[i].mesh, MEMORY(copy), &head->boundaries[i].mesh));
    *out = retain(copy);
    return PIAL_OK;
}
