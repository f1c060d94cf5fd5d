#include "forward/bem/galerkin.h"

#include "base/machine.h"
#include "base/parallel.h"
#include "forward/domains.h"
#include "linalg/blas.h"

#include <string.h>

/* The factors of W, D and S between two boundaries, summed over the domains that they share. */
typedef struct {
    double w, d, s;
} coupling;

static bool takes_part(const galerkin *matrices, size_t domain)
{
    return domain != AIR && !(matrices->left_out && matrices->left_out[domain]);
}

static coupling coupling_of(const galerkin *matrices, size_t a, size_t b)
{
    const pial_head *head = matrices->panels->head;
    coupling sum = {0};
    for (size_t domain = 0; domain < head->domain_count; domain++) {
        double sides = boundary_side(&head->boundaries[a], domain) *
                       boundary_side(&head->boundaries[b], domain);
        double conductivity = head_conductivity(head, domain);
        if (takes_part(matrices, domain))
            sum = (coupling){sum.w + sides * conductivity, sum.d + sides,
                             sum.s - sides / conductivity};
    }
    return sum;
}

/* The blocks between boundaries that are coupled, or all of them where merged potentials fill them
 * in; and one single layer, which stands apart while it is turned into W. */
static double bytes_needed(const galerkin *matrices)
{
    const panel_head *panels = matrices->panels;
    double entries = 0, largest = 0, nodes = (double)panels->sheets[0].node_count;
    for (size_t a = 0; a < panels->head->boundary_count; a++) {
        double sizes[2];
        for (size_t b = 0; b <= a; b++) {
            for (size_t k = 0; k < 2; k++) {
                const sheet *surface = &panels->sheets[k ? a : b];
                sizes[k] =
                    (double)((matrices->currents[k ? a : b] == NO_INDEX ? 0 : surface->run.count) +
                             (panels->merged ? 0 : surface->node_count));
            }
            entries +=
                panels->merged || coupling_of(matrices, a, b).s != 0 ? sizes[0] * sizes[1] : 0;
        }
        entries += panels->merged ? nodes * sizes[1] : 0;
        largest = fmax(largest, (double)panels->sheets[a].run.count);
    }
    return sizeof(float) * (entries + largest * largest + (panels->merged ? nodes * nodes : 0));
}

/* From the scalp inward, and on each surface the currents first: W alone is singular. The matrix of
 * a nested head is then block tridiagonal. Merged potentials come after all currents. */
pial_status galerkin_lay_out(galerkin *matrices, pool *memory, const panel_head *panels,
                             const bool *left_out, size_t sides)
{
    *matrices = (galerkin){.panels = panels, .left_out = left_out};
    size_t count = panels->head->boundary_count;
    ALLOCATE(memory, matrices->potentials, count);
    ALLOCATE(memory, matrices->currents, count);
    TRY(blocks_new(&matrices->system, memory, 2 * count));
    for (size_t b = count; b-- > 0;) {
        const head_boundary *boundary = &panels->head->boundaries[b];
        bool conducts =
            boundary->inner != AIR && boundary->outer != AIR && coupling_of(matrices, b, b).d != 0;
        matrices->currents[b] =
            conducts ? blocks_add(&matrices->system, panels->sheets[b].run.count, -1) : NO_INDEX;
        if (!panels->merged || b == 0)
            matrices->potentials[b] =
                blocks_add(&matrices->system, panels->sheets[b].node_count, 1);
    }
    for (size_t b = 1; panels->merged && b < count; b++)
        matrices->potentials[b] = matrices->potentials[0];
    blocks_close(&matrices->system, sides);
    return check_memory(bytes_needed(matrices), "this head", FEWER_VERTICES);
}

/* The layers of one sheet, integrated over the panels of another. */
typedef struct {
    const sheet *from, *over;
    single_matrix single; /* from's panels × over's, or no data */
    single_matrix dual;   /* from's nodes × over's panels, or the other way; or no data */
    bool dual_transposed;
    float single_factor, dual_factor;
} layer_job;

static pial_status integrate_layers(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const layer_job *job = context;
    single_matrix tile = {0};
    targets at;
    if (job->dual.data)
        TRY(single_new(&tile, scratch, job->from->node_count, WIDEST_VECTOR));
    panel_targets(&at, job->over->run.panels + first, count);
    layer_kernels_in_use()->layers(rows_from(job->single, first), rows_from(tile, 0),
                                   job->single_factor, &at, job->from->run);
    for (size_t lane = 0; job->dual_transposed && lane < count; lane++)
        for (size_t v = 0; v < tile.rows; v++)
            AT(job->dual, first + lane, v) += job->dual_factor * AT(tile, v, lane);
    for (size_t v = 0; !job->dual_transposed && v < tile.rows; v++)
        for (size_t lane = 0; lane < count; lane++)
            AT(job->dual, v, first + lane) += job->dual_factor * AT(tile, v, lane);
    return PIAL_OK;
}

static pial_status add_layers(galerkin *matrices, size_t from, size_t over, single_matrix single,
                              float single_factor)
{
    const sheet *sheets = matrices->panels->sheets;
    size_t potential = matrices->potentials[from], current = matrices->currents[over];
    layer_job job = {.from = &sheets[from],
                     .over = &sheets[over],
                     .single = single,
                     .dual_transposed = current < potential,
                     .single_factor = single_factor,
                     .dual_factor = (float)coupling_of(matrices, from, over).d};
    if (current != NO_INDEX)
        TRY(blocks_get(&job.dual, &matrices->system, MIN(potential, current),
                       MAX(potential, current)));
    if (!job.dual.data && !single.data)
        return PIAL_OK;
    return parallel_tiles(integrate_layers, &job, job.over->run.count, WIDEST_VECTOR, NULL, NULL);
}

/* W(u, v) = Σ S(i, j) curlᵢ(u)·curlⱼ(v), over the panels i around u and j around v. */
typedef struct {
    const sheet *rows, *columns;
    single_matrix single, out;
    float factor;
    size_t *starts, *corners; /* 3 × panel + corner, of the panels around each node of `rows` */
} curl_job;

static pial_status curl_rows(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const curl_job *job = context;
    panel_run run = job->columns->run;
    size_t width = padded(run.count);
    float *x;
    ALLOCATE(scratch, x, 3 * width);
    const float *y = x + width, *z = y + width;
    for (size_t u = first; u < first + count; u++) {
        memset(x, 0, 3 * width * sizeof *x);
        for (size_t i = job->starts[u]; i < job->starts[u + 1]; i++) {
            size_t t = job->corners[i] / 3;
            layer_kernels_in_use()->add_outer(x, &AT(job->single, t, 0),
                                              job->rows->run.panels[t].curls[job->corners[i] % 3],
                                              job->factor, width);
        }
        float *row = &AT(job->out, u, 0);
        for (size_t j = 0; job->starts[u] < job->starts[u + 1] && j < run.count; j++)
            for (int k = 0; k < 3; k++) {
                const float *curl = run.panels[j].curls[k];
                row[run.panels[j].vertices[k]] += curl[0] * x[j] + curl[1] * y[j] + curl[2] * z[j];
            }
    }
    return PIAL_OK;
}

static pial_status add_curls(curl_job job)
{
    SCRATCH(scratch);
    panel_run run = job.rows->run;
    ALLOCATE(scratch, job.starts, job.rows->node_count + 2);
    ALLOCATE(scratch, job.corners, 3 * run.count);
    for (size_t i = 0; i < 3 * run.count; i++)
        job.starts[run.panels[i / 3].vertices[i % 3] + 2]++;
    for (size_t u = 0; u < job.rows->node_count; u++)
        job.starts[u + 2] += job.starts[u + 1];
    for (size_t i = 0; i < 3 * run.count; i++)
        job.corners[job.starts[run.panels[i / 3].vertices[i % 3] + 1]++] = i;
    return parallel_tiles(curl_rows, &job, job.rows->node_count, 32, NULL, NULL);
}

/* Boundary a is b or comes before it among the blocks. */
static pial_status add_pair(galerkin *matrices, size_t a, size_t b)
{
    SCRATCH(scratch);
    const sheet *sheets = matrices->panels->sheets;
    coupling factors = coupling_of(matrices, a, b);
    curl_job curls = {.rows = &sheets[a], .columns = &sheets[b]};
    double single_factor = 1;
    if (matrices->currents[a] != NO_INDEX && matrices->currents[b] != NO_INDEX) {
        single_factor = a == b ? -factors.s : factors.s;
        TRY(blocks_get(&curls.single, &matrices->system, matrices->currents[a],
                       matrices->currents[b]));
    } else {
        TRY(single_new(&curls.single, scratch, sheets[a].run.count, sheets[b].run.count));
    }
    TRY(add_layers(matrices, a, b, curls.single, (float)single_factor));
    if (a != b)
        TRY(add_layers(matrices, b, a, (single_matrix){0}, 0));
    /* Within one block the pair counts for both orders, and the block is symmetrised later. */
    double orders = a != b && matrices->panels->merged ? 2 : 1;
    curls.factor = (float)(orders * factors.w / single_factor);
    TRY(blocks_get(&curls.out, &matrices->system, matrices->potentials[a],
                   matrices->potentials[b]));
    return add_curls(curls);
}

pial_status galerkin_assemble(galerkin *matrices, const pial_options *options)
{
    size_t count = matrices->panels->head->boundary_count;
    blas_warn_if_slow(options);
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b <= a; b++) {
            TRY(say_progress(options, "integrating over the head", a * (a + 1) / 2 + b,
                             count * (count + 1) / 2));
            if (coupling_of(matrices, a, b).s != 0)
                TRY(add_pair(matrices, a, b));
        }
    for (size_t k = 0; k < matrices->system.count; k++) {
        single_matrix diagonal;
        TRY(blocks_get(&diagonal, &matrices->system, k, k));
        single_symmetrize(diagonal);
    }
    return PIAL_OK;
}

pial_status galerkin_deflate(galerkin *matrices)
{
    SCRATCH(scratch);
    const panel_head *panels = matrices->panels;
    size_t outermost = panels->head->boundary_count - 1;
    single_matrix block, on_scalp;
    TRY(blocks_get(&block, &matrices->system, matrices->potentials[outermost],
                   matrices->potentials[outermost]));
    TRY(single_new(&on_scalp, scratch, 1, block.rows));
    for (size_t b = 0; b <= outermost; b++) {
        const head_boundary *boundary = &panels->head->boundaries[b];
        for (size_t v = 0; boundary_side(boundary, AIR) && v < boundary->mesh.vertex_count; v++)
            AT(on_scalp, 0, panels->sheets[b].nodes[v]) = 1;
    }
    /* The constant gets an eigenvalue among the others. */
    double diagonal = 0, count = 0;
    for (size_t v = 0; v < block.rows; v++) {
        diagonal += AT(block, v, v) * AT(on_scalp, 0, v);
        count += AT(on_scalp, 0, v);
    }
    single_add_product(block, (float)(0.1 * diagonal / (count * count)), on_scalp, TRANSPOSED,
                       on_scalp);
    return PIAL_OK;
}
