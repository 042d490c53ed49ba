// Prints the three best documents for a query: search FILE TEXT.
#include <stdio.h>
#include <string.h>

#include "sfmt.h"

enum { MOST_TERMS = 32, K = 3 };

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: search FILE TEXT\n");
        return 2;
    }
    sfmt_file *file = NULL;
    sfmt_column *index = NULL, *ids = NULL;
    sfmt_reply words = {0}, id = {0};
    sfmt_text query = {argv[2], strlen(argv[2])}, terms[MOST_TERMS];
    sfmt_hit hits[K];
    size_t term_count = 0, hit_count = 0;

    sfmt_status status = sfmt_file_open(argv[1], 0, &file);
    if (!status) status = sfmt_column_open(file, "postings", &index);
    if (!status) status = sfmt_column_part(index, "ids", &ids);
    if (!status) status = sfmt_ask(index, "tokenize", NULL, 0, &query, 1, &words);
    for (size_t start = 0; term_count < words.count && term_count < MOST_TERMS; term_count++) {
        terms[term_count] = (sfmt_text){words.bytes + start, words.numbers[term_count] - start};
        start = words.numbers[term_count];
    }
    if (!status) status = sfmt_top(index, terms, term_count, NULL, K, hits, &hit_count);
    for (size_t rank = 0; !status && rank < hit_count; rank++) {
        status = sfmt_ask(ids, "get", &hits[rank].document, 1, NULL, 0, &id);
        if (!status) printf("%.*s %.4f\n", (int)id.size, id.bytes, hits[rank].score);
        sfmt_reply_free(&id);
    }
    if (status) fprintf(stderr, "%s: %s\n", argv[1], sfmt_last_error());

    sfmt_reply_free(&words);
    sfmt_column_close(ids);
    sfmt_column_close(index);
    sfmt_file_close(file);
    return status ? 1 : 0;
}
