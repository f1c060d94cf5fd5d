#include "support/heads.h"

#include "base/random.h"
#include "forward/domains.h"

/* An octahedron of two halves, with the square between them. */
static pial_head *two_halves(pool *scratch)
{
    static vec3 corners[] = {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    static triangle upper[] = {{{0, 1, 4}}, {{1, 2, 4}}, {{2, 3, 4}}, {{3, 0, 4}}};
    static triangle lower[] = {{{1, 0, 5}}, {{2, 1, 5}}, {{3, 2, 5}}, {{0, 3, 5}}};
    static triangle square[] = {{{0, 1, 2}}, {{0, 2, 3}}};
    OWNED pial_head *head = NULL;
    assert_ok(head_new(&head, 3));
    assert_ok(pool_hold(scratch, head));
    head->nested = false;
    head->domain_count = 2;
    head->boundaries[0] = (head_boundary){.mesh = {corners, upper, 6, 4}, .inner = 0, .outer = AIR};
    head->boundaries[1] = (head_boundary){.mesh = {corners, lower, 6, 4}, .inner = 1, .outer = AIR};
    head->boundaries[2] = (head_boundary){.mesh = {corners, square, 6, 2}, .inner = 1, .outer = 0};
    return head;
}

TEST(a_point_finds_its_domain_where_boundaries_meet)
{
    head_domains domains;
    random_stream random = random_start(0, 0);
    assert_ok(domains_build(&domains, scratch, two_halves(scratch)));
    for (int i = 0; i < 5000; i++) {
        double xyz[3];
        random_normals(&random, xyz, 3);
        vec3 p = {0.6 * xyz[0], 0.6 * xyz[1], (i % 2 ? 0.6 : 0.01) * xyz[2]};
        size_t expected = fabs(p.x) + fabs(p.y) + fabs(p.z) > 1 ? AIR : p.z < 0;
        assert_true(domain_at(&domains, p) == expected);
    }
}
