#include "inverse/particles/tracker.h"
#include "api/calls.h"
#include "base/one_thread.h"

#include <string.h>

pial_status pial_tracker_new(pial_tracker **out, const pial_leadfield *leadfield,
                             const pial_covariance *noise, const pial_options *options)
{
    NEED(out && leadfield && noise);
    PLAIN_LOCALE;
    OWNED problem *task = NULL;
    TRY(check_any_options(options));
    TRY(problem_build(&task, &(problem_inputs){.leadfield = leadfield, .noise = noise}, options));
    return tracker_new(out, task, options);
}

void pial_tracker_free(pial_tracker *tracker)
{
    release(tracker);
}

static pial_status whiten(double *out, const problem *task, const double *sample)
{
    ONE_THREAD;
    return problem_whiten_gain(matrix_view(out, 1, task->rank), task,
                               matrix_view(sample, 1, task->leadfield->gain.rows));
}

pial_status pial_tracker_feed(pial_tracker *tracker, const double *sample, size_t channels)
{
    SCRATCH(scratch);
    NEED(tracker && sample);
    const problem *task = tracker->task;
    if (channels != task->leadfield->gain.rows)
        return MISUSE("the sample has %zu channels, and the lead field %zu.\nGive a value for each "
                      "of the lead field's, bad ones included.",
                      channels, task->leadfield->gain.rows);
    double *whitened;
    ALLOCATE(scratch, whitened, task->rank);
    TRY(whiten(whitened, task, sample));
    return tracker_step(tracker, matrix_view(whitened, task->rank, 1), 0);
}

double pial_tracker_probability(const pial_tracker *tracker, size_t count)
{
    return tracker && count <= MOST_DIPOLES ? tracker->swarm.count_probabilities[count] : 0;
}

size_t pial_tracker_dipole_count(const pial_tracker *tracker)
{
    return tracker ? tracker->leader.count : 0;
}

static void put_vector(double *out, vec3 vector)
{
    if (out)
        memcpy(out, (double[]){vector.x, vector.y, vector.z}, 3 * sizeof(double));
}

pial_status pial_tracker_dipole(double position[3], double moment[3], double *spread,
                                const pial_tracker *tracker, size_t index)
{
    if (index >= pial_tracker_dipole_count(tracker))
        return MISUSE("there is no dipole %zu: the latest sample has %zu.", index,
                      pial_tracker_dipole_count(tracker));
    const dipole *one = &tracker->dipoles[index];
    put_vector(position, one->position);
    put_vector(moment,
               scale(norm(one->orientation) > 0 ? one->orientation : unit_axis(0), one->moment));
    if (spread)
        *spread = one->spread;
    return PIAL_OK;
}
