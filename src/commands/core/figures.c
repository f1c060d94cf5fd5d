#include "commands/core/figures.h"

#include "commands/load/anatomy.h"
#include "io/subject.h"
#include "view/figure.h"

static pial_status load_hemisphere(pial_surface **out, hemisphere side, const pial_options *options)
{
    SCRATCH(scratch);
    const char *folder = NULL;
    if (option_given(options, &option_surface))
        TRY(load_subject(&folder, scratch, options));
    return folder ? subject_surface(out, folder, side, option_text(options, &option_surface), NULL)
                  : PIAL_OK;
}

pial_status write_figure(pial_result *result, size_t index, const char *path,
                         const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *left = NULL, *right = NULL;
    OWNED pial_head *head = NULL;
    const object *item = result->shown ? result->shown : result->item;
    string_list names;
    TRY(option_values(&names, scratch, options, &option_figure));
    TRY(load_hemisphere(&left, HEMISPHERE_LEFT, options));
    TRY(load_hemisphere(&right, HEMISPHERE_RIGHT, options));
    if (item->noun == NOUN_SENSORS)
        TRY(read_head(&head, options, &option_head));
    figure_subject subject = {
        .item = item, .summary = result->summary, .head = head, .hemispheres = {left, right}};
    TRY_AT(path, figure_write(&subject, index < names.count ? names.items[index] : NULL, path,
                              &result->files, options));
    return PIAL_OK;
}
