#include "support/check.h"

#include "base/random.h"
#include "io/delimited.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static delimited split(pool *memory, const char *text)
{
    delimited table;
    assert_ok(delimited_load(&table, memory, temporary_text("table.txt", text), NULL));
    return table;
}

TEST(every_encoding_gives_utf8)
{
    static const struct {
        const char *data;
        size_t size;
    } files[] = {{"a\xC2\xB5\nb", 5},
                 {"\xEF\xBB\xBF"
                  "a\xC2\xB5\r\nb",
                  9},
                 {"a\xB5\rb", 4},
                 {"\xFF\xFE"
                  "a\0\xB5\0\r\0\n\0b\0",
                  12},
                 {"\0a\0\xB5\0\n\0b", 8}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        char *text;
        assert_ok(
            text_load(&text, scratch, temporary_file("t", files[i].data, files[i].size), options));
        assert_string_equal(text, "aµ\nb");
    }
    char *text;
    assert_refused(text_load(&text, scratch, temporary_file("t", "ab\0\1c", 5), options),
                   "not a text");
}

TEST(numbers_round_as_strtod_does)
{
    random_stream draw = random_start(1, 0);
    for (int i = 0; i < 20000; i++) {
        char word[64];
        double value, size = pow(10, (double)random_below(&draw, 60) - 30);
        snprintf(word, sizeof word, "%.*g", 1 + i % 20, size * random_normal(&draw));
        assert_true(word_number(&value, word, DECIMAL_POINT));
        assert_true(value == strtod(word, NULL));
    }
    double value;
    for (const char *const *word =
             (const char *const[]){"", "-", ".", "1e", "0x10", "1D2", "1,2.3", NULL};
         *word; word++)
        assert_false(word_number(&value, *word, DECIMAL_EITHER));
}

TEST(one_table_saved_in_many_ways)
{
    static const char *const texts[] = {
        "name\tx\ty\nEEG 1\t1.5\t-2\nB\tn/a\t4.25\n",
        "Name,X (mm),Y (mm)\nEEG 1,1.5,-2\nB,,4.25",
        "Patient 12;;\n;;\nname;x;y\n\nEEG 1;1,5;-2\nB;NaN;4,25\n;;\n",
        "sep=,\n\"name\",\"x\",\"y\"\n\"EEG 1\",\"1,5\",\"-2\"\n\"B\",\"\",\"4,25\"\n",
        "Grid of patient 12\nname  X (mm)  Y (mm)\n\"EEG 1\"  1,5  -2\n# lost\n B  NA  4,25 \n",
        "# name, x, y\nEEG 1, 1.5, −2\nB, n/a, 4.25\n",
        ",name,x_mm,y_mm,\n,EEG 1,1.5,-2,\n,B,-,4.25,\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        delimited table = split(scratch, texts[i]);
        number_table numbers;
        assert_int_equal(delimited_column(&table, "label|name"), 0);
        assert_int_equal(delimited_column(&table, "y"), 2);
        assert_ok(delimited_numbers(&numbers, scratch, &table));
        assert_int_equal(numbers.values.rows, 2);
        assert_int_equal(numbers.values.columns, 2);
        assert_string_equal(numbers.row_names[0], "EEG 1");
        const double *values = numbers.values.data;
        assert_true(values[0] == 1.5 && values[1] == -2 && isnan(values[2]) && values[3] == 4.25);
    }
}

TEST(a_heading_of_numbers_is_told_from_data)
{
    number_table numbers;
    delimited table = split(scratch, "time,1,2,3\n0,0.5,1,2\n1,2,3,4\n");
    assert_ok(delimited_numbers(&numbers, scratch, &table));
    assert_string_equal(numbers.column_names[3], "3");
    table = split(scratch, "1 2 3\n0.5 1 2\n");
    assert_ok(delimited_numbers(&numbers, scratch, &table));
    assert_int_equal(numbers.values.rows, 2);
}

TEST(faults_are_named_by_line)
{
    number_table numbers;
    delimited table = split(scratch, "1 2 3\n\n4 5 6\n7 8");
    assert_refused(delimited_numbers(&numbers, scratch, &table), "line 4 has 2 values");
    table = split(scratch, "1 2x 3\n4 5 6\n7 8 9\n");
    assert_refused(delimited_numbers(&numbers, scratch, &table), "line 1, column 2");
    table = split(scratch, "1.5;2.5\n1,234;6.5\n7.5;8.5\n");
    assert_refused(delimited_numbers(&numbers, scratch, &table), "decimal mark");
}

TEST(a_cut_within_the_last_number_is_noticed)
{
    string_builder text = {.memory = scratch};
    delimited table;
    for (int i = 0; i < 10; i++)
        assert_ok(string_append(&text, "G%d 1.50 2.50 %d.25\n", i, 20 + i));
    assert_ok(
        delimited_load(&table, scratch, temporary_file("t", text.text, text.length - 1), options));
    assert_refused(
        delimited_load(&table, scratch, temporary_file("t", text.text, text.length - 5), options),
        "cut off");
}
