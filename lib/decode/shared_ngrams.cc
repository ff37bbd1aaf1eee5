#include "decode/shared_ngrams.h"

#include <algorithm>

#include "base/hash.h"

namespace weft {
namespace {

// An n-gram's hash is a polynomial in this, with the words' hashes as coefficients, so it follows
// from the one before in constant time. What precedes the sequence counts as 0.
constexpr uint64_t kNgramHashBase = 0x9E3779B97F4A7C15ULL;

}  // namespace

SharedNgrams::SharedNgrams(int order, size_t sequences)
    : order_(order), ngrams_(32 + 8 * sequences) {
  for (int i = 0; i < order; ++i) oldest_factor_ *= kNgramHashBase;
}

absl::Span<const SharedNgrams::Stretch> SharedNgrams::Add(absl::Span<const uint64_t> symbols) {
  stretches_.clear();
  hashes_.resize(std::max(hashes_.size(), order_ + symbols.size()));
  uint64_t* const hashes = hashes_.data();
  word_places_.resize(word_places_.size() + symbols.size());
  uint32_t* const places = word_places_.data() + word_places_.size() - symbols.size();
  uint64_t hash = 0;
  for (uint32_t i = 0; i < symbols.size(); ++i) {
    hashes[order_ + i] = Mix64(symbols[i] + 1);
    hash = hash * kNgramHashBase + (hashes[order_ + i] - hashes[i] * oldest_factor_);
    const auto [ngram, added] = ngrams_.Add(hash);
    if (added) Cover(i);
    places[i] = ngram_places_[ngram];
  }
  ends_.push_back(word_places_.size());
  return stretches_;
}

[[gnu::noinline]] void SharedNgrams::Cover(uint32_t position) {
  const uint32_t begin = position + 1 - std::min(position + 1, order_);
  if (stretches_.empty() || stretches_.back().end < begin) stretches_.push_back({begin, begin});
  stretched_ += position + 1 - stretches_.back().end;
  stretches_.back().end = position + 1;
  ngram_places_.push_back(stretched_ - 1);
}

}  // namespace weft
