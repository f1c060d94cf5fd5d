/* A folder of tiny inputs, and calls of the commands that read and write most kinds of file. */
#pragma once

#include "commands/command.h"
#include "io/bytes.h"
#include "model/anatomy.h"
#include "support/check.h"

#include <string.h>
#include <unistd.h>

#define SPHERES "--origin 0,0,0 --radii 75,80,85 --kind ecog "
#define LAYERS "--head brain.off,skull.off,scalp.off "
#define EVOKED "signals.h5 --leadfield gain.h5 --baseline 0,39 --window 45,55 "

/* A command line without quotes, as the program takes it. */
static inline pial_status parse_line(const command **which, pial_options *options, const char *line)
{
    SCRATCH(scratch);
    string_list words = {0};
    TRY(split_text(&words, scratch, line, ' '));
    TRY(command_find(which, words.items[0]));
    for (size_t i = 1; i < words.count; i++) {
        const char *word = words.items[i];
        const char *name = word[0] != '-'   ? (*which)->arguments[0]->name
                           : word[1] == 'o' ? "output"
                                            : word + 2;
        TRY(pial_options_set(options, name, words.items[i += word[0] == '-']));
    }
    return PIAL_OK;
}

static inline pial_status run_line(const char *line)
{
    const command *which;
    OWNED pial_options *options = NULL;
    OWNED pial_result *result = NULL;
    TRY(pial_options_new(&options));
    TRY(parse_line(&which, options, line));
    return command_run(&result, which, options);
}

static inline void write_ball(const char *name, double radius)
{
    OWNED pial_surface *ball = object_create(NOUN_SURFACE, sizeof *ball);
    assert_ok(mesh_sphere(&ball->mesh, MEMORY(ball), 1, (vec3){0}, radius));
    assert_ok(io_write(ball, name, NULL, NULL));
}

/* Makes the test's folder the working one. */
static inline void enter_scene(pool *memory)
{
    string_builder contacts = {.memory = memory};
    assert_int_equal(chdir(temporary_path("")), 0);
    assert_ok(string_append(&contacts, "name\tx\ty\tz\n"));
    for (int i = 0; i < 12; i++) {
        int x = i % 4 * 16 - 24, y = i / 4 * 16 - 16;
        assert_ok(string_append(&contacts, "G%d\t%d\t%d\t%.2f\n", i + 1, x, y,
                                sqrt(74 * 74 - x * x - y * y)));
    }
    temporary_text("contacts.tsv", contacts.text);
    temporary_text("cap.tsv", "name\tx\ty\tz\nA\t0\t0\t85\nB\t30\t0\t79\nC\t0\t30\t79\n");
    write_ball("cortex.off", 0.06);
    write_ball("brain.off", 0.075);
    write_ball("skull.off", 0.080);
    write_ball("scalp.off", 0.085);
    assert_ok(
        run_line("forward " SPHERES "--sensors contacts.tsv --sources cortex.off -o gain.h5"));
    assert_ok(run_line("simulate --leadfield gain.h5 --source 0,0,60 --duration 64 --waveform "
                       "burst:50,4,40 --snr 8 -o signals.h5"));
}

/* In an order in which each finds its inputs. */
static const char *const scene_calls[] = {
    "forward " SPHERES
    "--sensors contacts.tsv --sources grid:30 -o a.h5 -o a-fwd.fif -o a.mat -o a.npy",
    "head " LAYERS "-o b.geom -o b-bem.fif -o b.h5",
    "forward --head b.geom --kind ecog --sensors contacts.tsv --sources cortex.off -o c.bin",
    "convert signals.h5 -o d.edf -o d-raw.fif.gz -o d.mat -o d.csv -o d.npy",
    "convert cortex.off -o e.gii -o e.ply -o e.stl -o e.obj -o lh.pial",
    "prepare d.edf --kind ecog --band 40,200 --resample 500 -o f.h5",
    "spectrum signals.h5 -o g.tsv",
    "localize " EVOKED "--method sloreta -o h.h5 -o h.gii -o h.tsv -o h.json --save-filter i.h5",
    "localize signals.h5 --leadfield a-fwd.fif --baseline 0,39 -o j.nii.gz -o j.stc",
    "localize " EVOKED "--method dipole-fit -o k.dip",
    "localize " EVOKED "--method rap-music -o k.mat",
    "localize " EVOKED "--method mxne",
    "localize " EVOKED "--method particles --particles 30 -o l.h5",
    "cluster l.h5",
    "conditioning gain.h5 -o m.svg",
    "resolution --leadfield gain.h5 --method mne -o n.tsv",
    "coverage --leadfield gain.h5 --electrode-noise 5",
    "map signals.h5 --head b.h5 --kind ecog --to cap.tsv -o o.npy",
    "study sweep --leadfield gain.h5 --method mne --snr 4 --trials 3 -o p.tsv",
    "info b-bem.fif",
    "info d-raw.fif.gz",
    "info d.mat",
    "info d.csv",
    "info d.npy",
    "info e.gii",
    "info e.ply",
    "info e.stl",
    "info lh.pial",
    "info h.h5",
    "info i.h5",
    "info j.nii.gz",
};
