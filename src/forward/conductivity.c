#include "forward/row.h"

enum { MOST_LAYERS = 64 };

/* Meshes are solved in single precision, in which a domain that conducts worse than this is lost.
 */
static const double LEAST_SHARE = 1e-6;

const option option_conductivity = {.name = "conductivity",
                                    .type = OPTION_TEXT,
                                    .value = "A,B,C",
                                    .help = "of each layer from the inside out, in S/m, or a .cond "
                                            "file (default: the head's own, else 0.3,0.006,0.3)"};

static pial_status take_given(pial_head *head, const pial_options *options)
{
    const option as_numbers = {.name = option_conductivity.name, .type = OPTION_NUMBERS};
    double values[MOST_LAYERS];
    TRY(options_check(options, OPTIONS(&as_numbers)));
    size_t count = option_numbers(values, MOST_LAYERS, options, &as_numbers);
    if (count != head->domain_count || count > MOST_LAYERS)
        return REFUSE("--conductivity has %zu value%s, and the head has %zu layer%s.\nGive one for "
                      "each, from the inside out.",
                      count, plural(count), head->domain_count, plural(head->domain_count));
    for (size_t i = 0; i < count; i++)
        head->domains[i].conductivity = values[i];
    return PIAL_OK;
}

static pial_status take_defaults(pial_head *head, const pial_options *options)
{
    static const double usual[4][4] = {
        {0.3}, {0.3, 0.006}, {0.3, 0.006, 0.3}, {0.3, 1.79, 0.006, 0.3}};
    mention taken = {0};
    for (size_t i = 0; i < head->domain_count; i++) {
        head_domain *domain = &head->domains[i];
        if (!isnan(domain->conductivity))
            continue;
        if (!head->nested || head->domain_count > COUNT_OF(usual))
            return REFUSE("%s: the conductivity of \"%s\" is not known, and such a head has no "
                          "default.\nGive --conductivity.",
                          name_of(head), domain->name);
        domain->conductivity = usual[head->domain_count - 1][i];
        mention_add(&taken, "%s %g", domain->name, domain->conductivity);
    }
    if (taken.count)
        say_note(options, "conductivities taken as %s S/m; --conductivity changes them.",
                 taken.text);
    return PIAL_OK;
}

pial_status head_with_conductivities(pial_head **out, const pial_head *head,
                                     const pial_options *options)
{
    OWNED pial_head *copy = NULL;
    TRY(object_shallow_copy(&copy, head, sizeof *head));
    DUPLICATE(MEMORY(copy), copy->domains, head->domains, head->domain_count);
    if (head->domain_count && option_given(options, &option_conductivity))
        TRY(take_given(copy, options));
    TRY(take_defaults(copy, options));
    for (size_t i = 0; i < copy->domain_count; i++)
        if (!(copy->domains[i].conductivity > 0) || isinf(copy->domains[i].conductivity))
            return REFUSE("the conductivity of \"%s\" is %g S/m, and must be positive.\nGive "
                          "--conductivity, such as 0.3,0.006,0.3 from the inside out; 0.0001 "
                          "stands in for an insulator.",
                          copy->domains[i].name, copy->domains[i].conductivity);
    *out = retain(copy);
    return PIAL_OK;
}

static pial_status check_contrast(const pial_head *head)
{
    const head_domain *best = head->domains, *worst = head->domains;
    for (const head_domain *one = head->domains; one < head->domains + head->domain_count; one++) {
        best = one->conductivity > best->conductivity ? one : best;
        worst = one->conductivity < worst->conductivity ? one : worst;
    }
    if (worst->conductivity < LEAST_SHARE * best->conductivity)
        return REFUSE(
            "\"%s\" conducts over a million times better than \"%s\", which is more than can be "
            "solved for.\nGive --conductivity in S/m; 0.0001 stands in for an insulator.",
            best->name, worst->name);
    return PIAL_OK;
}

pial_status shape_from_surfaces(pial_head **out, const pial_head *given,
                                const pial_sensors *sensors, const pial_options *options)
{
    (void)sensors;
    if (!given || !given->boundary_count || !given->boundaries[0].mesh.triangle_count)
        return MISUSE(
            "--model %s needs the surfaces of a head.\nGive --head, or take --model sphere.",
            option_text(options, &option_model));
    if (option_given(options, &option_origin) || option_given(options, &option_radii))
        return MISUSE("--origin and --radii belong to spheres, not to --model %s.\nAdd --model "
                      "sphere, or leave them out.",
                      option_text(options, &option_model));
    OWNED pial_head *head = NULL;
    TRY(head_with_conductivities(&head, given, options));
    TRY(check_contrast(head));
    head->spherical = false;
    *out = retain(head);
    return PIAL_OK;
}
