/* BrainVision's header (.vhdr) and markers (.vmrk) are sections of "key=value" lines. */
#pragma once

#include "io/text.h"
#include "model/recording.h"

typedef struct {
    const char *section, *key;
    char *value;
} setting;

typedef struct {
    setting *items;
    size_t count;
} settings;

pial_status settings_load(settings *out, pool *memory, const char *path,
                          const pial_options *options);

/* "" if there is none. No key of the general sections stands in two of them. */
const char *setting_text(const settings *header, const char *key);

/* 0 unless the setting is a count. */
size_t setting_count(const settings *header, const char *key);

/* Cuts a value into its first fields, in which "\1" stands for a comma. Missing ones are "". */
enum { SETTING_FIELDS = 5 };
void setting_fields(const char *out[SETTING_FIELDS], char *value);

double number_or(double fallback, const char *text);

/* The events of the marker file that the header at `path` names and, of an average, its times. */
pial_status brainvision_add_markers(pial_recording *recording, const settings *header,
                                    const char *path, const pial_options *options);
