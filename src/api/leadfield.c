#include "api/calls.h"

pial_status pial_leadfield_compute(pial_leadfield **out, const pial_head *head,
                                   const pial_sources *sources, const pial_sensors *sensors,
                                   const pial_options *options)
{
    NEED(out && sensors);
    OWNED pial_options *own = NULL;
    TRY(options_copy(&own, options));
    TRY(options_add_handle(own, &option_head, head));
    TRY(options_add_handle(own, &option_sources, sources));
    TRY(options_add_handle(own, &option_sensors, sensors));
    return run_for_item(out, "forward", own);
}

pial_status pial_leadfield_read(pial_leadfield **out, const char *path, const pial_options *options)
{
    NEED(out && path);
    PLAIN_LOCALE;
    OWNED pial_options *own = NULL;
    TRY(options_with_path(&own, options, &option_leadfield, path));
    return load_leadfield(out, NULL, NULL, own);
}

pial_status pial_leadfield_write(const pial_leadfield *leadfield, const char *path,
                                 const pial_options *options)
{
    NEED(leadfield && path);
    TRY(check_any_options(options));
    return io_write(leadfield, path, NULL, options);
}

void pial_leadfield_free(pial_leadfield *leadfield)
{
    release(leadfield);
}

const double *pial_leadfield_matrix(size_t *rows, size_t *columns, const pial_leadfield *leadfield)
{
    *rows = leadfield->gain.rows;
    *columns = leadfield->gain.columns;
    return leadfield->gain.data;
}

const pial_sensors *pial_leadfield_sensors(const pial_leadfield *leadfield)
{
    return leadfield->sensors;
}

const pial_sources *pial_leadfield_sources(const pial_leadfield *leadfield)
{
    return leadfield->sources;
}
