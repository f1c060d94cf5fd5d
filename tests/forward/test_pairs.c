/* A lead field of bipolar channels, and the model behind it. */
#include "support/heads.h"

enum { CONTACTS = 5, PAIRS = 3, SOURCES = 4 };

static const contact_pair JOINED[PAIRS] = {{0, 1}, {2, 1}, {4, 0}};

static pial_sensors *with_names(pial_sensors *sensors, const char *const *names, size_t count)
{
    sensors->unnamed = false;
    for (size_t i = 0; i < count; i++)
        sensors->channels[i].name = names[i];
    return sensors;
}

/* The contact that no pair joins comes first. */
static void assert_paired(matrix gain, matrix_form form, matrix of_contacts, double factor)
{
    for (size_t s = 0; s < SOURCES; s++)
        for (size_t c = 0; c <= PAIRS; c++) {
            double expected = c ? AT(of_contacts, JOINED[c - 1].first, s) -
                                      AT(of_contacts, JOINED[c - 1].second, s)
                                : AT(of_contacts, 3, s);
            assert_near(form == PLAIN ? AT(gain, c, s) : AT(gain, s, c), factor * expected,
                        1e-4 * fabs(expected));
        }
}

TEST(the_model_of_a_paired_lead_field_gives_its_gains)
{
    OWNED gain_model *model = NULL, *again = NULL;
    OWNED pial_leadfield *plain = NULL, *paired = NULL;
    OWNED pairing *pairs = NULL;
    matrix gains;
    pial_sensors *contacts = with_names(cap_of_sensors(scratch, KIND_SEEG, CONTACTS, 0.05),
                                        (const char *[]){"A1", "A2", "A3", "A4", "B1"}, CONTACTS);
    pial_sensors *recorded = with_names(cap_of_sensors(scratch, KIND_UNKNOWN, PAIRS, 0),
                                        (const char *[]){"A1-A2", "A3-2", "B1-A1"}, PAIRS);
    pial_sources *sources = dipoles_at_radius(scratch, 1, SOURCES, 0.04);
    pial_head *head = meshed_spheres(scratch, 1, 1, (double[]){0.075}, (double[]){0.33});
    contacts->channels[2].bad = true;
    assert_ok(gain_model_prepare(&model, "bem", head, contacts, options));
    assert_ok(leadfield_of_model(&plain, model, sources, options));
    assert_ok(pairing_find(&pairs, recorded, plain->sensors, options));
    assert_ok(leadfield_of_pairs(&paired, plain, pairs));
    assert_paired(paired->gain, PLAIN, plain->gain, 1);
    for (size_t c = 0; c <= PAIRS; c++) {
        assert_true(paired->sensors->channels[c].bipolar == (c > 0));
        assert_true(paired->sensors->channels[c].bad == (c == 2));
    }
    assert_ok(matrix_new(&paired->calibration, scratch, PAIRS + 1, PAIRS + 1));
    matrix_add_diagonal(paired->calibration, 2);
    assert_ok(gain_model_of_leadfield(&again, paired, options));
    assert_ok(matrix_new(&gains, scratch, SOURCES, PAIRS + 1));
    assert_ok(gain_model_evaluate(gains, again, sources->positions, sources->directions, SOURCES));
    assert_paired(gains, TRANSPOSED, plain->gain, 2);
}
