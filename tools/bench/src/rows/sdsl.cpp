// sdsl-lite's rrr_vector<63> behind a C interface.
#include <algorithm>
#include <cstdint>
#include <sdsl/rrr_vector.hpp>

struct Rrr {
    sdsl::rrr_vector<63> bits;
    sdsl::rrr_vector<63>::rank_1_type rank{&bits};
    sdsl::rrr_vector<63>::select_1_type select{&bits};
    explicit Rrr(const sdsl::bit_vector &plain) : bits(plain) {}
};

extern "C" {
Rrr *rrr_new(const uint64_t *words, uint64_t count) {
    sdsl::bit_vector plain(64 * count);
    std::copy(words, words + count, plain.data());
    return new Rrr(plain);
}
void rrr_free(Rrr *rrr) { delete rrr; }
uint64_t rrr_bytes(const Rrr *rrr) { return sdsl::size_in_bytes(rrr->bits); }
uint64_t rrr_get(const Rrr *rrr, uint64_t position) { return rrr->bits[position]; }
uint64_t rrr_rank(const Rrr *rrr, uint64_t position) { return rrr->rank(position); }
uint64_t rrr_select(const Rrr *rrr, uint64_t k) { return rrr->select(k + 1); }
}
