#include "commands/load/inputs.h"
#include "io/bids/sidecars.h"
#include "io/format.h"

const option option_recording = {.name = "recording",
                                 .type = OPTION_INPUT,
                                 .value = "RECORDING",
                                 .help = "a file of signals over time"};

const option *const recording_options[] = {&option_kind,     &option_bad,         &option_rate,
                                           &option_start,    &option_signal_unit, &option_transpose,
                                           &option_variable, &option_partial,     NULL};

static void warn_of_ignored_options(const pial_recording *recording, const pial_options *options)
{
    if (option_given(options, &option_rate) &&
        fabs(option_number(options, &option_rate) / recording->rate - 1) > 1e-6)
        say_warning(options, "%s: the file states its rate, %g Hz, so --rate is ignored.",
                    name_of(recording), recording->rate);
    if (option_given(options, &option_start) &&
        fabs(option_number(options, &option_start) - recording->start) * recording->rate > 0.5)
        say_warning(options, "%s: the file states its start, %g ms, so --start is ignored.",
                    name_of(recording), 1e3 * recording->start);
}

pial_status load_recording(pial_recording **out, const pial_options *options, const option *which)
{
    OWNED pial_recording *stored = NULL, *described = NULL, *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    *out = NULL;
    TRY(io_read_option(&stored, NOUN_RECORDING, options, which));
    if (!stored)
        return PIAL_OK;
    if (!stored->sensors->count || !stored->samples || !stored->segment_count)
        return REFUSE("%s: this recording holds no signals.", name_of(stored));
    if (which == &option_recording)
        warn_of_ignored_options(stored, options);
    TRY(bids_apply_sidecars(&described, stored, options));
    TRY(object_shallow_copy(&recording, described, sizeof *described));
    TRY(sensors_select(&sensors, described->sensors, NULL, 0));
    TRY(object_set_path(sensors, stored->base.path));
    TRY(sensors_apply_options(sensors, options));
    SHARE(recording, sensors, sensors);
    *out = retain(recording);
    return PIAL_OK;
}
