/* Matching channels by name: exactly first, then in ever looser ways, each only where it is unique
 * on both sides. */
#include "model/spelling.h"

#include <string.h>

typedef struct {
    name_index names;
    bool *settled; /* matched, or found to be ambiguous */
} side;

typedef struct {
    mention loose, ambiguous;
    size_t matched;
} match_report;

/* How many of `all` that are still open agree with `one`, and the last of them. */
static size_t count_agreeing(size_t *last, const side *all, const spelling *one, match_step step)
{
    size_t count = 0;
    for (agreeing each = agreeing_with(&all->names, one, step); next_agreeing(&each);)
        if (!all->settled[each.item]) {
            *last = each.item;
            count++;
        }
    return count;
}

static void set_aside(mention *ambiguous, const side *all, const spelling *one, match_step step)
{
    for (agreeing each = agreeing_with(&all->names, one, step); next_agreeing(&each);)
        if (!all->settled[each.item]) {
            all->settled[each.item] = true;
            mention_add(ambiguous, "\"%s\"", all->names.items[each.item].keys[EXACT]);
        }
}

static void match_at_step(size_t *out, match_report *report, const side *wanted, const side *among,
                          match_step step)
{
    for (size_t i = 0; i < wanted->names.count; i++) {
        const spelling *one = &wanted->names.items[i];
        size_t found = NO_INDEX, rival;
        size_t candidates = wanted->settled[i] ? 0 : count_agreeing(&found, among, one, step);
        if (!candidates)
            continue;
        const spelling *other = &among->names.items[found];
        if (candidates > 1) {
            set_aside(&report->ambiguous, among, one, step);
            set_aside(&(mention){0}, wanted, one, step);
        } else if (count_agreeing(&rival, wanted, other, step) > 1) {
            set_aside(&report->ambiguous, wanted, other, step);
        } else {
            out[i] = found;
            report->matched++;
            if (step != EXACT)
                mention_add(&report->loose, "%s = %s", one->keys[EXACT], other->keys[EXACT]);
        }
        wanted->settled[i] = among->settled[found] = true;
    }
}

/* Most lists are the other one, name for name. */
static bool match_identical(size_t *out, const char *const *names, size_t count,
                            const pial_sensors *among)
{
    if (count != among->count)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(names[i], among->channels[i].name) != 0)
            return false;
        out[i] = i;
    }
    return true;
}

static pial_status match_names(size_t *out, match_report *report, const char *const *names,
                               size_t count, const pial_sensors *among)
{
    SCRATCH(scratch);
    side left, right;
    *report = (match_report){0};
    if (match_identical(out, names, count, among)) {
        report->matched = count;
        return PIAL_OK;
    }
    for (size_t i = 0; i < count; i++)
        out[i] = NO_INDEX;
    TRY(name_index_build(&left.names, scratch, names, count));
    TRY(name_index_of_sensors(&right.names, scratch, among));
    ALLOCATE(scratch, left.settled, count);
    ALLOCATE(scratch, right.settled, among->count);
    for (int step = 0; step < STEP_COUNT; step++)
        match_at_step(out, report, &left, &right, (match_step)step);
    return PIAL_OK;
}

pial_status sensors_find(size_t *out, const char *const *names, size_t count,
                         const pial_sensors *among)
{
    match_report report;
    return match_names(out, &report, names, count, among);
}

/* "C3-A2", "C4-A2", "O1-A2" are C3, C4 and O1 against a common reference, if no other electrode of
 * `wanted` follows a dash. `*common` is its name, or NULL. */
static pial_status match_before_reference(size_t *out, const char **common,
                                          const pial_sensors *wanted, const pial_sensors *among)
{
    SCRATCH(scratch);
    name_index known;
    bool *taken;
    size_t matched = 0;
    const char *shared = NULL;
    *common = NULL;
    TRY(name_index_of_sensors(&known, scratch, among));
    ALLOCATE(scratch, taken, among->count);
    for (size_t i = 0; i < wanted->count; i++) {
        const char *name = wanted->channels[i].name, *dash = strrchr(name, '-'), *first;
        out[i] = NO_INDEX;
        if (!dash)
            continue;
        TRY(pool_print(&first, scratch, "%.*s", (int)(dash - name), name));
        TRY(name_index_find(&out[i], &known, first));
        if (out[i] == NO_INDEX)
            continue;
        bool is_number = !dash[1 + strspn(dash + 1, "0123456789 ")];
        if (is_number || taken[out[i]] || (shared && !same_text(shared, dash + 1)))
            return PIAL_OK;
        shared = dash + 1;
        taken[out[i]] = true;
        matched++;
    }
    *common = matched > 2 ? shared : NULL;
    return PIAL_OK;
}

/* The same, whichever of the two has such names. */
static pial_status match_common_reference(size_t *out, const char **common,
                                          const pial_sensors *wanted, const pial_sensors *among)
{
    SCRATCH(scratch);
    size_t *back;
    TRY(match_before_reference(out, common, wanted, among));
    if (*common)
        return PIAL_OK;
    ALLOCATE(scratch, back, among->count);
    TRY(match_before_reference(back, common, among, wanted));
    for (size_t i = 0; i < wanted->count; i++)
        out[i] = NO_INDEX;
    for (size_t k = 0; *common && k < among->count; k++)
        if (back[k] != NO_INDEX)
            out[back[k]] = k;
    return PIAL_OK;
}

static pial_status match_by_order(size_t *out, const pial_sensors *wanted,
                                  const pial_sensors *among, const pial_options *options)
{
    const pial_sensors *unnamed = wanted->unnamed ? wanted : among;
    const pial_sensors *other = wanted->unnamed ? among : wanted;
    if (wanted->count != among->count)
        return REFUSE("%s: its %zu channels have no names, so they cannot be matched with the %zu "
                      "of %s.\nName the channels in both, or give the same channels in the same "
                      "order.",
                      name_of(unnamed), unnamed->count, other->count, name_of(other));
    for (size_t i = 0; i < wanted->count; i++)
        out[i] = i;
    if (!other->unnamed)
        say_note(options, "%s: its channels have no names, and are taken in the order of %s.",
                 name_of(unnamed), name_of(other));
    return PIAL_OK;
}

static mention some_names(const pial_sensors *sensors)
{
    mention names = {0};
    for (size_t i = 0; i < sensors->count; i++)
        mention_add(&names, "%s", sensors->channels[i].name);
    return names;
}

pial_status sensors_match(size_t *out, const pial_sensors *wanted, const pial_sensors *among,
                          const pial_options *options)
{
    if (wanted->unnamed || among->unnamed)
        return match_by_order(out, wanted, among, options);
    SCRATCH(scratch);
    const char **names;
    match_report report;
    TRY(sensors_names(&names, scratch, wanted));
    TRY(match_names(out, &report, names, wanted->count, among));
    if (!report.matched && report.ambiguous.count)
        return REFUSE("%s: its channel names are ambiguous against those of %s: %s.\nGive each "
                      "channel the same name in both files.",
                      name_of(wanted), name_of(among), report.ambiguous.text);
    const char *common = NULL;
    if (!report.matched)
        TRY(match_common_reference(out, &common, wanted, among));
    if (common) {
        say_note(options,
                 "%s: its channels are matched with those of %s without \"-%s\", which is taken as "
                 "their common reference.",
                 name_of(wanted), name_of(among), common);
    } else if (!report.matched) {
        mention first = some_names(wanted), second = some_names(among);
        return REFUSE("%s: it has no channel name in common with %s. One has %s; the other %s.\n"
                      "Check that the files belong together, and name the channels alike.",
                      name_of(wanted), name_of(among), first.text, second.text);
    }
    if (report.loose.count)
        say_note(options, "%s: %zu channel name%s matched those of %s in another spelling: %s.",
                 name_of(wanted), report.loose.count, plural(report.loose.count), name_of(among),
                 report.loose.text);
    if (report.ambiguous.count)
        say_warning(options,
                    "the channels %s are left out: their names are ambiguous between %s and %s. "
                    "Give each the same name in both files.",
                    report.ambiguous.text, name_of(wanted), name_of(among));
    return PIAL_OK;
}
