/* Names of bipolar channels: "LA1-LA2", "EEG Fp1-F7", "LA1-2", "POL A1-Ref-POL A2-Ref". */
#pragma once

#include "model/bipolar.h"
#include "model/spelling.h"

/* One way to read a name as two. */
typedef struct {
    const char *first, *second;
    bool abridged; /* the second was only a number, and has taken the first's stem */
} name_halves;

/* The two of `contacts` that a name joins. Both are NO_INDEX unless exactly one pair fits. */
pial_status name_find_contacts(contact_pair *out, const name_index *contacts, const char *name);

/* The reading by which a name looks like a pair, with no contacts to go by: two numbers of one
 * stem, or two names of the 10-20 system. Its `first` is NULL if there is none. */
pial_status name_likely_pair(name_halves *out, pool *memory, const char *name);

/* Set `chosen[i]` for the channels that join a contact with another; for the contacts that a pair
 * joins. */
pial_status choose_pairs_with(bool *chosen, bool *found, const pial_sensors *pairs,
                              const char *contact);
pial_status choose_contacts_of(bool *chosen, bool *found, const name_index *contacts,
                               const char *pair);
