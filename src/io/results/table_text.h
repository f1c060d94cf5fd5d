/* Writing tables for people and spreadsheets. */
#pragma once

#include "io/output.h"
#include "model/table.h"

/* As TSV, or as CSV or JSON if the path ends so. */
pial_status table_write(const pial_table *table, const char *path, output_files *files);

/* A comma if the path ends in .csv, else a tab. */
char separator_of(const char *path);

/* Text that stays one cell of one line, and that no spreadsheet takes for a formula. */
void print_text_cell(FILE *stream, const char *text, char separator);
