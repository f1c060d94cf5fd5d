/* The public headers alone take a user from arrays to a peak. */
#include "pial/pial.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

enum { SIDE = 5, CONTACTS = SIDE * SIDE, SOURCES = 2 * CONTACTS, TRUE_SOURCE = 31 };

static pial_leadfield *grid_in_spheres(pial_options *options)
{
    double contacts[CONTACTS][3], points[SOURCES][3];
    for (int i = 0; i < SOURCES; i++) {
        int row = i / SIDE % SIDE, column = i % SIDE;
        double x = 0.01 * (column - 2), y = 0.01 * (row - 2);
        memcpy(points[i], (double[]){x + 0.002, y, i < CONTACTS ? 0.055 : 0.063}, sizeof points[i]);
        memcpy(contacts[i % CONTACTS], (double[]){x, y, sqrt(0.075 * 0.075 - x * x - y * y)},
               sizeof points[i]);
    }
    pial_sensors *sensors = NULL;
    pial_sources *sources = NULL;
    pial_leadfield *leadfield = NULL;
    assert_ok(pial_sensors_new(&sensors, CONTACTS, NULL, &contacts[0][0], "ecog"));
    assert_ok(pial_sources_new(&sources, SOURCES, &points[0][0], NULL));
    assert_ok(pial_options_set(options, "origin", "0,0,0"));
    assert_ok(pial_options_set(options, "radii", "75,80,85"));
    assert_ok(pial_leadfield_compute(&leadfield, NULL, sources, sensors, options));
    pial_sensors_free(sensors);
    pial_sources_free(sources);
    return leadfield;
}

TEST(a_column_of_the_lead_field_is_found_again)
{
    pial_leadfield *leadfield = grid_in_spheres(options);
    size_t rows, columns;
    const double *gain = pial_leadfield_matrix(&rows, &columns, leadfield);
    assert_int_equal(columns, 3 * SOURCES);
    double values[CONTACTS];
    for (size_t c = 0; c < rows; c++)
        values[c] = 5e-8 * gain[c * columns + 3 * TRUE_SOURCE + 2];

    pial_options *scan = NULL;
    pial_recording *recording = NULL;
    pial_estimate *estimate = NULL;
    assert_ok(
        pial_recording_new(&recording, pial_leadfield_sensors(leadfield), values, 1, 1000, 0));
    assert_ok(pial_options_new(&scan));
    assert_ok(pial_options_set(scan, "method", "dipole-scan"));
    assert_ok(pial_estimate_compute(&estimate, recording, leadfield, NULL, scan));
    pial_options_free(scan);
    pial_recording_free(recording);
    pial_leadfield_free(leadfield);
    assert_int_equal(pial_estimate_peak_source(estimate, 0), TRUE_SOURCE);
    assert_near(pial_estimate_peak_waveform(estimate, 0)[0] *
                    pial_estimate_peak_orientation(estimate, 0)[2],
                5e-8, 1e-12);
    assert_null(pial_estimate_peak_position(estimate, pial_estimate_peak_count(estimate)));
    pial_estimate_free(estimate);
}

TEST(any_command_runs_on_a_stored_result)
{
    pial_leadfield *leadfield = grid_in_spheres(options);
    const char *path = temporary_path("grid.h5");
    assert_ok(pial_leadfield_write(leadfield, path, NULL));
    pial_leadfield_free(leadfield);
    pial_options *call = NULL;
    pial_result *result = NULL;
    assert_ok(pial_options_new(&call));
    assert_refused(pial_run(&result, "conditioming", call), "Did you mean conditioning?");
    assert_ok(pial_options_set(call, "leadfield", path));
    assert_ok(pial_run(&result, "conditioning", call));
    assert_non_null(strstr(pial_result_json(result), "\"channels\":25"));
    assert_null(pial_result_handle(result, "estimate"));
    pial_result_free(result);
    pial_options_free(call);
}

static int stop(pial_message kind, const char *text, double fraction, void *user)
{
    (void)text, (void)fraction, (void)user;
    return kind == PIAL_MESSAGE_PROGRESS;
}

TEST(the_callback_can_stop_a_run)
{
    pial_leadfield *first = grid_in_spheres(options), *second = NULL;
    pial_options_set_callback(options, stop, NULL);
    assert_int_equal(pial_leadfield_compute(&second, NULL, pial_leadfield_sources(first),
                                            pial_leadfield_sensors(first), options),
                     PIAL_ERROR_CANCELLED);
    assert_null(second);
    assert_refused(pial_leadfield_compute(&second, NULL, NULL, NULL, NULL), "NULL");
    pial_leadfield_free(first);
}

TEST(stored_results_are_read_back)
{
    pial_leadfield *made = grid_in_spheres(options), *leadfield = NULL;
    const char *gain_path = temporary_path("gain.h5"), *path = temporary_path("estimate.h5");
    assert_ok(pial_leadfield_write(made, gain_path, NULL));
    assert_ok(pial_leadfield_read(&leadfield, gain_path, NULL));
    const pial_sensors *sensors = pial_leadfield_sensors(leadfield);
    size_t rows, columns;
    const double *gain = pial_leadfield_matrix(&rows, &columns, leadfield);
    double values[CONTACTS][2], variances[CONTACTS][CONTACTS] = {0};
    for (size_t c = 0; c < rows; c++) {
        values[c][0] = values[c][1] = 5e-8 * gain[c * columns + 3 * TRUE_SOURCE];
        variances[c][c] = 1e-14;
    }

    pial_options *scan = NULL;
    pial_recording *recording = NULL;
    pial_covariance *noise = NULL;
    pial_estimate *found = NULL, *estimate = NULL;
    assert_ok(pial_recording_new(&recording, sensors, &values[0][0], 2, 100, -0.5));
    assert_ok(pial_covariance_new(&noise, sensors, &variances[0][0]));
    assert_ok(pial_options_new(&scan));
    assert_ok(pial_options_set(scan, "method", "dipole-scan"));
    assert_ok(pial_estimate_compute(&found, recording, leadfield, noise, scan));
    assert_ok(pial_estimate_write(found, path, NULL));
    assert_ok(pial_estimate_read(&estimate, path, NULL));
    assert_int_equal(pial_estimate_sample_count(estimate), 2);
    assert_near(pial_estimate_sample_time(estimate, 1), -0.49, 1e-12);
    assert_near(pial_estimate_peak_spread(estimate, 0), pial_estimate_peak_spread(found, 0), 0);
    const pial_sources *sources = pial_leadfield_sources(leadfield);
    assert_int_equal(pial_sources_count(sources), SOURCES);
    assert_memory_equal(pial_estimate_peak_position(estimate, 0),
                        pial_sources_positions(sources) + 3 * TRUE_SOURCE, 3 * sizeof(double));

    pial_estimate_free(estimate);
    pial_estimate_free(found);
    pial_options_free(scan);
    pial_covariance_free(noise);
    pial_recording_free(recording);
    pial_leadfield_free(leadfield);
    pial_leadfield_free(made);
}

TEST(a_reader_takes_its_options_and_refuses_a_misspelt_one)
{
    const char *path = temporary_text("grid.tsv", "name\tx\ty\tz\nG1\t0\t0\t75\nG2\t10\t0\t74\n");
    pial_sensors *sensors = NULL;
    pial_array *positions = NULL;
    assert_ok(pial_options_set(options, "length-unit", "mm"));
    assert_ok(pial_sensors_read(&sensors, path, options));
    assert_int_equal(pial_sensors_count(sensors), 2);
    assert_string_equal(pial_sensors_name(sensors, 1), "G2");
    assert_null(pial_sensors_name(sensors, 2));
    assert_ok(pial_array_of(&positions, sensors, NULL, NULL));
    pial_sensors_free(sensors);
    assert_int_equal(pial_array_dimensions(positions), 2);
    assert_int_equal(pial_array_shape(positions)[1], 3);
    assert_near(pial_array_values(positions)[3], 0.01, 1e-12);
    pial_array_free(positions);
    assert_ok(pial_options_set(options, "lenght-unit", "cm"));
    assert_refused(pial_sensors_read(&sensors, path, options), "Did you mean --length-unit?");
}

TEST(two_channels_cannot_share_a_name)
{
    pial_sensors *sensors = NULL;
    assert_refused(pial_sensors_new(&sensors, 3, (const char *[]){"G1", "G2", "G1"}, NULL, NULL),
                   "named \"G1\"");
    assert_ok(pial_sensors_new(&sensors, 2, (const char *[]){"G1", "g01"}, NULL, NULL));
    pial_sensors_free(sensors);
}
