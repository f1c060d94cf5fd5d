#include "support/check.h"

#include "model/bipolar.h"

static pial_sensors *named(pool *memory, const char *names)
{
    string_list list = {0};
    OWNED pial_sensors *sensors = NULL;
    assert_ok(split_text(&list, memory, names, ','));
    assert_ok(sensors_new(&sensors, list.count));
    sensors->unnamed = false;
    for (size_t i = 0; i < list.count; i++)
        sensors->channels[i].name = list.items[i];
    assert_ok(pool_hold(memory, sensors));
    return sensors;
}

TEST(names_match_across_spelling_and_decoration)
{
    size_t found[7];
    assert_ok(sensors_match(found, named(scratch, "EEG G01-Ref,g 2,Fc5.,MLC11-1609,POL A’1,T3,Cz"),
                            named(scratch, "CZ,T7,A'1,MLC11,FC5,G2,G1,A1"), options));
    for (size_t i = 0; i < COUNT_OF(found); i++)
        assert_int_equal(found[i], 6 - i);
    assert_true(was_said("EEG G01-Ref = G1"));
}

TEST(other_contacts_are_not_taken_for_the_same)
{
    static const char *const pairs[][2] = {
        {"G1-2", "G12"}, {"G1-G2", "G1"}, {"A'1", "A1"},       {"G100-101", "G100"},
        {"T3", "T7"},    {"G10", "G1"},   {"EEG 1", "ECoG 1"}, {"MEG 001", "EEG 001"}};
    size_t found;
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        assert_refused(sensors_match(&found, named(scratch, pairs[i][0]),
                                     named(scratch, pairs[i][1]), options),
                       "no channel name in common");
}

TEST(an_ambiguous_name_is_left_out_and_said)
{
    size_t found[3];
    assert_ok(sensors_match(found, named(scratch, "G1,G2,G3"), named(scratch, "G01,g1,g2,G2,G3"),
                            options));
    assert_true(found[0] == NO_INDEX && found[1] == 3 && found[2] == 4);
    assert_true(was_said("\"G01\", \"g1\" are left out"));
    assert_refused(sensors_match(found, named(scratch, "G01,G001"), named(scratch, "G1"), options),
                   "ambiguous");
}

TEST(unnamed_sensors_match_by_order)
{
    size_t found[2];
    OWNED pial_sensors *unnamed = NULL;
    assert_ok(sensors_new(&unnamed, 2));
    assert_ok(sensors_match(found, unnamed, named(scratch, "1,0"), options));
    assert_true(found[0] == 0 && found[1] == 1);
    assert_refused(sensors_match(found, unnamed, named(scratch, "0,1,2"), options), "no names");
}

TEST(options_give_kinds_and_choose_channels)
{
    pial_sensors *sensors = named(scratch, "G1,G2,M1,M2");
    bool picked[4];
    sensors->channels[2].kind = KIND_MAG;
    sensors->channels[3].kind = KIND_GRAD;
    assert_ok(pial_options_set(options, "kind", "ecog"));
    assert_ok(pial_options_set(options, "bad", "g02"));
    assert_ok(pial_options_set(options, "pick", "meg,G1"));
    assert_ok(sensors_apply_options(sensors, options));
    assert_true(sensors->channels[0].kind == KIND_ECOG && sensors->channels[2].kind == KIND_MAG);
    assert_true(!sensors->channels[0].bad && sensors->channels[1].bad);
    assert_ok(sensors_pick(picked, sensors, options));
    assert_true(picked[0] && !picked[1] && picked[2] && picked[3]);
    assert_ok(pial_options_set(options, "pick", "eeg"));
    assert_refused(sensors_pick(picked, sensors, options), "names no channel");
}

TEST(a_reference_that_all_names_share_is_left_aside)
{
    size_t found[4];
    pial_sensors *places = named(scratch, "O1,C4,C3,A1"),
                 *recorded = named(scratch, "C3-A2,C4-A2,O1-A2,EKG");
    assert_ok(sensors_match(found, recorded, places, options));
    assert_true(found[0] == 2 && found[1] == 1 && found[2] == 0 && found[3] == NO_INDEX);
    assert_ok(sensors_match(found, places, recorded, options));
    assert_true(found[0] == 2 && found[1] == 1 && found[2] == 0 && found[3] == NO_INDEX);
    assert_true(was_said("without \"-A2\""));
    assert_refused(sensors_match(found, named(scratch, "C3-A2,C4-A1,O1-A2"), places, options),
                   "no channel name in common");
}

TEST(pairs_find_their_contacts)
{
    static const contact_pair expected[] = {{0, 1}, {1, 0}, {2, 3}, {4, 5}, {6, 7}, {0, 1}};
    contact_pair *found;
    pial_sensors *contacts = named(scratch, "L-A1,L-A2,G93,G101,G94,G102,T7,Cz,REF,B1,B12");
    pial_sensors *recorded = named(scratch, "L-A1-L-A2,POL L-A02-01,G93-101,G94-102,EEG T3-CZ,"
                                            "L-A1_L-A2,B1-Ref,B1-2,B1_12,B12-B12");
    assert_ok(sensors_find_contacts(&found, scratch, recorded, contacts));
    for (size_t i = 0; i < recorded->count; i++) {
        contact_pair wanted = i < COUNT_OF(expected) ? expected[i] : NO_PAIR;
        assert_true(found[i].first == wanted.first && found[i].second == wanted.second);
    }
}

TEST(only_names_of_pairs_look_bipolar)
{
    static const struct {
        const char *names;
        size_t bipolar;
    } cases[] = {{"A1-A2,A2-A3,A3-4,Fp1-F7,EKG", 4},
                 {"G1-1,G1-2,G1-3,G2-1,G2-2,G2-3,G1-4", 0},
                 {"C3-A2,C4-A2,O1-A2", 0},
                 {"C3-A2,C4-A1,O1-A2", 3},
                 {"EEG A1-Ref,A2-LE,L-A1,A-001,1-2", 0},
                 {"G2-G1,G3-G1,G4-G1", 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        bool marks[8] = {0};
        size_t count = 0;
        assert_ok(sensors_find_bipolar(marks, named(scratch, cases[i].names)));
        for (size_t k = 0; k < COUNT_OF(marks); k++)
            count += marks[k];
        assert_int_equal(count, cases[i].bipolar);
    }
}
