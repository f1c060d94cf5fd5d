#include "io/packed.h"

#include "base/limits.h"

#include <math.h>

pial_status array_from_triangle(pial_array **out, const double *values, size_t count)
{
    size_t size = (size_t)sqrt(2 * (double)count);
    if (size * (size + 1) / 2 != count)
        return REFUSE("this symmetric matrix is damaged: %zu numbers make no triangle.", count);
    TRY(array_new(out, 2, (size_t[]){size, size}));
    matrix full = array_matrix(*out);
    for (size_t column = 0; column < size; column++)
        for (size_t row = 0; row <= column; row++)
            AT(full, row, column) = AT(full, column, row) = *values++;
    return PIAL_OK;
}

pial_status array_from_entries(pial_array **out, double rows, double columns, matrix entries)
{
    /* Even an identity has no more values than the square of its entries. */
    const double small = 1e7, stored = (double)entries.rows;
    bool valid = rows >= 1 && columns >= 1 && rows * columns <= small + stored * stored;
    for (size_t i = 0; valid && i < entries.rows; i++) {
        double row = AT(entries, i, 0), column = AT(entries, i, 1);
        valid = row >= 0 && row < floor(rows) && row == floor(row) && column >= 0 &&
                column < floor(columns) && column == floor(column);
    }
    if (!valid)
        return REFUSE("this %.0f × %.0f matrix is cut off or damaged, or too large to "
                      "unpack.\nSave it again as a full matrix.",
                      rows, columns);
    TRY(check_limit(LIMIT_UNPACKED, rows * columns * sizeof(double)));
    TRY(array_new(out, 2, (size_t[]){(size_t)rows, (size_t)columns}));
    for (size_t i = 0; i < entries.rows; i++)
        AT(array_matrix(*out), (size_t)AT(entries, i, 0), (size_t)AT(entries, i, 1)) =
            AT(entries, i, 2);
    return PIAL_OK;
}
