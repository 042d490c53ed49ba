// Holds every kind, in the file that `run` builds, to its answers. It is valid C and C++.
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "sfmt.h"

#define OK(call) assert((call) == SFMT_STATUS_OK)
#define NONE(call) assert((call) == SFMT_STATUS_NO_ANSWER)
#define FAILS(call, status, words) assert((call) == (status) && strstr(sfmt_last_error(), words))

static sfmt_file *file;
static sfmt_column *column;
static uint64_t value;

static void use(const char *name) {
    sfmt_column_close(column);
    OK(sfmt_column_open(file, name, &column));
}

// Each of these three asks singly and as a batch.
static uint64_t number(const char *operation, uint64_t x) {
    uint64_t values[1];
    bool found[1];
    OK(sfmt_number(column, operation, x, &value));
    OK(sfmt_number_many(column, operation, &x, 1, values, found));
    assert(found[0] && values[0] == value);
    return value;
}

static uint64_t pair(const char *operation, uint64_t x, uint64_t y) {
    uint64_t values[1];
    bool found[1];
    OK(sfmt_pair(column, operation, x, y, &value));
    OK(sfmt_pair_many(column, operation, &x, &y, 1, values, found));
    assert(found[0] && values[0] == value);
    return value;
}

static uint64_t key(const char *operation, const char *word) {
    sfmt_text text = {word, strlen(word)};
    uint64_t values[1];
    bool found[1];
    OK(sfmt_key(column, operation, text.data, text.size, &value));
    OK(sfmt_key_many(column, operation, &text, 1, values, found));
    assert(found[0] && values[0] == value);
    return value;
}

// Whether the reply is `expected`: its bytes if it has any, and else its numbers.
static bool replies_to(const char *operation, const uint64_t *numbers, size_t count, const char *word, const char *expected) {
    sfmt_text text = {word, word ? strlen(word) : 0};
    sfmt_reply reply;
    char shown[100] = "";
    OK(sfmt_ask(column, operation, numbers, count, &text, word ? 1 : 0, &reply));
    for (size_t i = 0; i < reply.count; i++) sprintf(shown + strlen(shown), i ? " %u" : "%u", (unsigned)reply.numbers[i]);
    if (reply.size) sprintf(shown, "%.*s", (int)reply.size, reply.bytes);
    sfmt_reply_free(&reply);
    sfmt_reply_free(&reply);
    return strcmp(shown, expected) == 0;
}

static bool replies(const char *operation, size_t count, uint64_t x, uint64_t y, const char *word, const char *expected) {
    uint64_t numbers[] = {x, y};
    return replies_to(operation, numbers, count, word, expected);
}

static void queries(void) {
    use("bitvector");
    assert(sfmt_column_len(column) == 6 && number("rank1", 3) == 2 && number("select0", 1) == 3 && number("get", 5) == 1);
    use("ints");
    assert(number("get", 1) == UINT64_MAX);
    use("elias-fano");
    assert(number("next", 8) == 20 && number("rank", 8) == 3 && number("contains", 4) == 0);
    use("prefix-sums");
    assert(number("sum", 2) == 10 && number("search", 10) == 2);
    use("permutation");
    assert(number("inverse", 0) == 1);
    use("symbols");
    assert(pair("rank", 3, 4) == 2 && pair("rank", 259, 4) == 0 && pair("select", 3, 1) == 3);
    use("wavelet");
    assert(pair("select", 7, 1) == 2 && replies("distinct", 2, 0, 3, NULL, "3 1 7 2"));
    use("strings");
    assert(replies("get", 2, 2, 0, NULL, "applepear"));
    use("dictionary");
    assert(key("id", "fig") == 1 && replies("key", 1, 2, 0, NULL, "pear") && replies("prefix", 0, 0, 0, "f", "1 2"));
    use("mphf");
    assert((1 << key("hash", "pear") | 1 << key("hash", "fig") | 1 << key("hash", "apple")) == 7);
    use("direct");
    assert((1 << key("hash", "pear") | 1 << key("hash", "fig") | 1 << key("hash", "apple")) == 7);
    use("retrieval");
    assert(key("lookup", "fig") == 9);
    use("lists");
    assert(pair("next", 0, 4) == 6 && replies("and", 2, 0, 1, NULL, "3 600"));
    use("postings");
    assert(key("df", "select") == 2 && replies("frequencies", 0, 0, 0, "select", "0 1 1 3"));
    use("slp");
    assert(pair("lce", 0, 7) == 4 && replies("extract", 2, 4, 7, NULL, "cad"));
    use("relative");
    assert(pair("lce", 2, 3) == 1 && key("find", "Na") == 5 && replies("extract", 2, 3, 10, NULL, "TNNacgu"));
    use("fm-index");
    assert(key("count", "gaat") == 2 && replies("locate", 0, 0, 0, "GAAT", "0 8") && replies("record-at", 1, 8, 0, NULL, "1 2"));
    assert(replies("regions", 0, 0, 0, "two:2-1k", "7 12 1"));
    sfmt_reply letters;
    uint64_t ranges[] = {0, 3, 0, 7, 10, 1};
    OK(sfmt_ask(column, "extract-many", ranges, 6, NULL, 0, &letters));
    assert(letters.count == 2 && letters.numbers[0] == 3 && letters.size == 6 && !memcmp(letters.bytes, "GAAtcG", 6));
    sfmt_reply_free(&letters);
    FAILS(sfmt_ask(column, "extract-many", ranges, 2, NULL, 0, &letters), SFMT_STATUS_WRONG_USE, "a strand");
    use("subsets");
    assert(pair("rank", 'G', 3) == 1 && replies("get", 1, 1, 0, NULL, "AG"));
    use("kmers");
    assert(key("lookup", "GAAT") == key("lookup", "ATTC") && replies("screen", 0, 0, 0, "GAATG", "2 1"));
    assert(key("contains", "ATTC") == 1 && key("contains", "AATG") == 0);
    use("glouds");
    assert(number("in-degree", 30) == 2 && pair("has-edge", 30, 10) == 0 && replies("out", 1, 10, 0, NULL, "20 30"));
    use("tree");
    assert(pair("lca", 20, 30) == 10 && replies("children", 1, 10, 0, NULL, "20 30"));
    assert(replies("lineage", 1, 30, 0, NULL, "10 30") && replies("subtree", 1, 10, 0, NULL, "10 20 30"));
    assert(replies("lca-all", 2, 20, 30, NULL, "10") && replies("merged", 0, 0, 0, NULL, ""));
    use("dag");
    assert(replies("rank", 2, 2, 'A', NULL, "3 3"));
}

// The records are GAATTC and TCgaat.
static void a_genome_gives_approximate_hits_and_seeds(void) {
    const uint64_t located[] = {1, SFMT_SEARCH_BOTH_STRANDS | SFMT_SEARCH_IUPAC, 0}, capped[] = {1, SFMT_SEARCH_COUNT_ONLY, 1};
    const uint64_t unknown[] = {0, 8, 0};
    uint64_t step[4];
    sfmt_text seed = {"AA", 2};
    sfmt_reply reply;
    use("fm-index");
    assert(replies_to("search", located, 3, "RAATA", "2 0 0 0 1 1 1 1") && replies_to("search", capped, 3, "GAAA", "1 1"));
    FAILS(sfmt_ask(column, "search", unknown, 3, &seed, 1, &reply), SFMT_STATUS_WRONG_USE, "these flags");
    assert(replies("bidirectional", 0, 0, 0, NULL, "1") && replies("smems", 1, 4, 0, "GAATTGATTCG", "2 0 5 2 6 11 1"));

    OK(sfmt_ask(column, "interval", NULL, 0, &seed, 1, &reply));
    for (int turn = 0; turn < 3; turn++) {
        assert(reply.count == 3 && reply.numbers[2] == 2);
        memcpy(step, reply.numbers, 3 * sizeof *step);
        step[3] = (uint64_t)"TGC"[turn];
        sfmt_reply_free(&reply);
        OK(sfmt_ask(column, turn ? "extend-left" : "extend-right", step, 4, NULL, 0, &reply));
    }
    assert(reply.numbers[2] == 1 && replies("positions", 1, reply.numbers[0], 0, NULL, "7"));
    sfmt_reply_free(&reply);
    FAILS(sfmt_ask(column, "extend-left", step, 3, NULL, 0, &reply), SFMT_STATUS_WRONG_USE, "a step is");
}

static void a_long_batch_marks_what_has_no_answer(void) {
    static uint64_t targets[3000], values[3000];
    static bool found[3000];
    use("elias-fano");
    for (int i = 0; i < 3000; i++) targets[i] = i % 2 ? 21 : 4;
    OK(sfmt_number_many(column, "next", targets, 3000, values, found));
    for (int i = 0; i < 3000; i++) assert(found[i] == !(i % 2) && values[i] == (i % 2 ? 0 : 7));
    OK(sfmt_number_many(column, "next", NULL, 0, NULL, NULL));
}

static void cursors_outlive_their_column(void) {
    sfmt_cursor *cursor;
    const uint64_t *block;
    size_t count, total = 0;
    use("lists");
    NONE(sfmt_cursor_of_list(column, 2, &cursor));
    OK(sfmt_cursor_of_list(column, 0, &cursor));
    use("postings");
    assert(!sfmt_cursor_seek(cursor, 0, &value) && value == 0);
    assert(!sfmt_cursor_seek(cursor, 100, &value) && value == 102);
    assert(!sfmt_cursor_advance(cursor, &value) && value == 105);
    for (; !sfmt_cursor_block(cursor, &block, &count); sfmt_cursor_advance_block(cursor, &value)) {
        assert(block[0] == 105 + 3 * total);
        total += count;
    }
    assert(total == 299);
    NONE(sfmt_cursor_advance(cursor, &value));
    sfmt_cursor_close(cursor);

    OK(sfmt_cursor_of_term(column, "rank", 4, &cursor));
    assert(!sfmt_cursor_seek(cursor, 1, &value) && value == 2);
    sfmt_cursor_close(cursor);
    FAILS(sfmt_cursor_of_list(column, 0, &cursor), SFMT_STATUS_WRONG_USE, "needs lists");
}

static void a_shard_scores_by_the_statistics_it_is_given(void) {
    sfmt_text term = {"select", 6};
    uint64_t df = 2;
    sfmt_bm25 whole = SFMT_BM25_DEFAULT;
    sfmt_hit own[5], given[5];
    size_t count;
    use("postings");
    whole.df = &df;
    whole.documents = 3;
    whole.tokens = 7;
    assert(!sfmt_top(column, &term, 1, NULL, 5, own, &count) && count == 2 && own[0].document == 1);
    assert(!sfmt_top(column, &term, 1, &whole, 5, given, &count) && given[0].score == own[0].score);
    whole.documents = 300;
    assert(!sfmt_top(column, &term, 1, &whole, 5, given, &count) && given[0].score != own[0].score);
    whole.b = 2;
    FAILS(sfmt_top(column, &term, 1, &whole, 5, given, &count), SFMT_STATUS_WRONG_USE, "b must be");
    whole.reserved[2] = 1;
    FAILS(sfmt_top(column, &term, 1, &whole, 5, given, &count), SFMT_STATUS_WRONG_USE, "these options");
}

static void errors(void) {
    sfmt_file *other;
    sfmt_reply reply;
    FAILS(sfmt_file_open("absent.sfmt", 0, &other), SFMT_STATUS_IO, "No such file");
    FAILS(sfmt_file_open("cut.sfmt", SFMT_OPEN_SPARSE, &other), SFMT_STATUS_DAMAGED, "cut short");
    OK(sfmt_file_open("changed.sfmt", SFMT_OPEN_IN_MEMORY, &other));
    FAILS(sfmt_file_validate(other, SFMT_VALIDATE_QUICK), SFMT_STATUS_DAMAGED, "checksum");
    FAILS(sfmt_file_validate(other, 2), SFMT_STATUS_WRONG_USE, "these flags");
    sfmt_file_close(other);
    OK(sfmt_file_open("all.sfmt", SFMT_OPEN_MAPPED, &other));
    OK(sfmt_file_warm(other, NULL));
    OK(sfmt_file_warm(other, "ints"));
    FAILS(sfmt_file_warm(other, "absent"), SFMT_STATUS_NO_SUCH_COLUMN, "absent");
    sfmt_file_close(other);
    FAILS(sfmt_file_open("all.sfmt", 3, &other), SFMT_STATUS_WRONG_USE, "these flags");
    FAILS(sfmt_column_open(file, "absent", &column), SFMT_STATUS_NO_SUCH_COLUMN, "absent");
    use("wavelet");
    NONE(sfmt_number(column, "get", 3, &value));
    FAILS(sfmt_number(column, "rank1", 0, &value), SFMT_STATUS_WRONG_USE, "it has [get]");
    FAILS(sfmt_ask(column, "range", NULL, 0, NULL, 0, &reply), SFMT_STATUS_WRONG_USE, "is 2, not 0");
    FAILS(sfmt_number(NULL, "get", 0, &value), SFMT_STATUS_WRONG_USE, "null");
    FAILS(sfmt_number(column, NULL, 0, &value), SFMT_STATUS_WRONG_USE, "null");
    FAILS(sfmt_number(column, "get", 0, NULL), SFMT_STATUS_WRONG_USE, "null");
    FAILS(sfmt_number_many(column, "get", NULL, 1, NULL, NULL), SFMT_STATUS_WRONG_USE, "null");
}

/* A column is named after its kind, or else after its encoding. */
static const char *kind_of(const char *name) {
    return !strcmp(name, "direct") ? "mphf" : !strcmp(name, "relative") ? "slp" : name;
}

int main(void) {
    sfmt_column_info info;
    size_t columns = 0;
    OK(sfmt_file_open("all.sfmt", 0, &file));
    OK(sfmt_file_validate(file, 0));
    for (; !sfmt_file_list(file, columns, &info); columns++)
        assert(!strcmp(kind_of(info.name), info.kind) && info.len > 0);
    assert(columns == 22 && !strcmp(info.name, "wavelet") && info.layout_version == 1);

    queries();
    a_genome_gives_approximate_hits_and_seeds();
    a_long_batch_marks_what_has_no_answer();
    cursors_outlive_their_column();
    a_shard_scores_by_the_statistics_it_is_given();
    errors();

    sfmt_file_close(file);
    assert(number("get", 1) == 3);
    sfmt_column_close(column);
    printf("sfmt %s: all answers are right\n", sfmt_version());
    return 0;
}
