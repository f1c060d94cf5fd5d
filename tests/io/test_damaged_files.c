/* Cut-off and damaged copies of files are read or refused with a message, and never crash. */
#include "support/check.h"

#include "base/random.h"
#include "io/bytes.h"
#include "io/format.h"
#include "io/meshes/surface.h"
#include "io/vertex_values.h"
#include "model/head.h"

#include <string.h>

enum { CUTS = 25, CHANGES = 60 };

/* Gives how many of the cut-off copies were refused. */
static size_t read_damaged(pool *memory, const char *name)
{
    bytes whole;
    unsigned char *copy;
    size_t refused = 0;
    random_stream draw = random_start(0, strlen(name));
    assert_ok(bytes_load(&whole, memory, temporary_path(name)));
    copy = NEW(unsigned char, whole.size);
    for (size_t trial = 0; trial <= CUTS + CHANGES; trial++) {
        OWNED void *item = NULL;
        size_t size = trial && trial <= CUTS ? whole.size * trial / (CUTS + 2) : whole.size;
        memcpy(copy, whole.data, whole.size);
        for (int k = 0; trial > CUTS && k < 2; k++)
            copy[random_below(&draw, k ? MIN(size, 80U) : size)] =
                (unsigned char)"09-. \n\xFF\x7F"[random_below(&draw, 9)];
        error_set("%s", "");
        pial_status status = io_read(&item, NOUN_ANY, temporary_file(name, copy, size), NULL);
        assert_true(status == PIAL_OK || (trial && strstr(pial_last_error(), name)));
        assert_int_not_equal(status, PIAL_ERROR_MEMORY);
        refused += status != PIAL_OK && trial <= CUTS;
    }
    temporary_file(name, whole.data, whole.size);
    return refused;
}

TEST(surfaces_and_heads)
{
    static const char *const names[] = {"a.tri", "a.off", "a.ply", "a.stl", "a.gii", "a.surf"};
    OWNED pial_surface *surface = NULL;
    OWNED pial_head *head = NULL;
    assert_ok(surface_new(&surface, 0, 0));
    assert_ok(mesh_sphere(&surface->mesh, scratch, 1, (vec3){0}, 0.08));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_ok(io_write(surface, temporary_path(names[i]), NULL, NULL));
        assert_int_equal(read_damaged(scratch, names[i]), CUTS);
    }
    assert_ok(io_write(surface, temporary_path("a.obj"), NULL, NULL));
    read_damaged(scratch, "a.obj");
    assert_ok(head_new(&head, 1));
    head->boundaries[0].mesh = surface->mesh;
    assert_ok(io_write(head, temporary_path("a.geom"), NULL, NULL));
    assert_int_equal(read_damaged(scratch, "a.geom"), CUTS);
}

TEST(values_and_volumes)
{
    static const char *const names[] = {"a-lh.stc", "a-lh.w", "a.func.gii"};
    OWNED pial_estimate *estimate = NULL;
    matrix values;
    assert_ok(vertex_values_new(&estimate, &values, NULL, 30, 4, "lh"));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_ok(io_write(estimate, temporary_path(names[i]), NULL, NULL));
        assert_int_equal(read_damaged(scratch, names[i]), CUTS);
    }
    OWNED pial_volume *volume = object_create(NOUN_VOLUME, sizeof(pial_volume));
    memcpy(volume->shape, (size_t[]){3, 4, 5, 2}, sizeof volume->shape);
    volume->voxel_to_world = AFFINE_IDENTITY;
    volume->values = NEW(float, 120);
    assert_ok(io_write(volume, temporary_path("a.nii"), NULL, NULL));
    assert_int_equal(read_damaged(scratch, "a.nii"), CUTS);
}

TEST(positions)
{
    static const char *const files[][2] = {
        {"a.tsv", "name\tx\ty\tz\ttype\nG1\t10.5\t20\t30\tECOG\n\"G 2\"\t11.5\t21\t31\tECOG\n"},
        {"a.txt", "EEG 001 10.5 20 30\nEEG 002 11.5 21 31\nNz 0 90 0\n"},
        {"a.squids", "A 1 2 90 0 0 1 1\nA 1 2 99 0 0 1 -1\nB 5 6 90 0 1 0 1\n"},
        {"a.elc", "NumberPositions= 2\nPositions\n1 2 80\n4 5 80\nLabels\nA B\n"},
        {"a.fcsv", "# CoordinateSystem = 0\n# columns = id,x,y,z,label\n1,1,2,80,A\n2,4,5,80,B\n"},
        {"a.dip", "# begin end X (mm) Y (mm) Z (mm) Q Qx Qy Qz g/%\n1 1 2 3 4 5 0 0 5 90\n"}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        temporary_text(files[i][0], files[i][1]);
        assert_true(read_damaged(scratch, files[i][0]) > 0);
    }
}
