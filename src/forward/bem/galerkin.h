/* The matrix of the symmetric boundary element method (Kybic et al. 2005).
 *
 * The unknowns are the potential V, linear on triangles, and the normal current p = σ ∂V/∂n,
 * constant on them. Inside a domain, with s = ±1 the side of each of its boundaries and v the
 * potential of its sources in an unbounded medium,
 *     V = v + Σ s (S p/σ − D V),
 * and outside it the same sum is zero. Matching its traces across each boundary gives
 *     Σ s s' (σ W V + D* p) = −Σ s σ ∂v/∂n,     Σ s s' (D V − S p/σ) = Σ s v,
 * where W is S between the surface curls of V. No current crosses into the air. */
#pragma once

#include "forward/bem/blocks.h"
#include "forward/bem/panels.h"

typedef struct {
    const panel_head *panels;
    const bool *left_out; /* domains whose equations are not wanted; or NULL */
    block_system system;
    /* The blocks of each boundary; NO_INDEX where it has no current. */
    size_t *potentials, *currents;
} galerkin;

/* Lays out the unknowns in an order that needs no pivoting; refuses a matrix that will not fit. */
pial_status galerkin_lay_out(galerkin *matrices, pool *memory, const panel_head *panels,
                             const bool *left_out, size_t sides);

pial_status galerkin_assemble(galerkin *matrices, const pial_options *options);

/* Removes the free constant: potentials become relative to their mean over the scalp's vertices. */
pial_status galerkin_deflate(galerkin *matrices);
