#include "check/negation_idioms.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/hash.h"
#include "base/status.h"

namespace weft {
namespace {

// Calls `visit` with a key for each phrase of two to four words that starts or ends at `at`.
template <typename Visit>
void ForEachPhraseAt(WordSpan words, size_t at, Visit visit) {
  constexpr size_t kLongestIdiom = 4;
  for (const bool ends : {false, true}) {
    uint64_t key = HashCombine(ends ? 1 : 2, words[at]);
    for (size_t i = 1; i < kLongestIdiom && (ends ? i <= at : at + i < words.size()); ++i)
      visit(key = HashCombine(key, words[ends ? at - i : at + i]));
  }
}

}  // namespace

NegationIdioms NegationIdioms::Learn(const Sentences& text, const std::vector<bool>& negates,
                                     const std::vector<bool>& is_negative) {
  // With these made-up negative uses, an idiom needs nine that are not.
  constexpr float kPriorNegatives = 3;
  // Any sentence may be negative for another reason.
  constexpr float kMostNegativeShare = 0.25F;
  struct Uses {
    float all = kPriorNegatives;
    float negative = kPriorNegatives;
  };
  absl::flat_hash_map<uint64_t, Uses> phrases;
  for (size_t s = 0; s < text.size(); ++s) {
    const WordSpan words = text[s];
    for (size_t at = 0; at < words.size(); ++at) {
      if (!negates[words[at]]) continue;
      ForEachPhraseAt(words, at, [&](uint64_t key) {
        Uses& uses = phrases[key];
        ++uses.all;
        uses.negative += is_negative[s] ? 1 : 0;
      });
    }
  }
  std::vector<uint64_t> keys;
  for (const auto& [key, uses] : phrases) {
    if (uses.negative <= kMostNegativeShare * uses.all) keys.push_back(key);
  }
  std::sort(keys.begin(), keys.end());
  NegationIdioms idioms;
  idioms.index_ = KeyIndex(keys);
  return idioms;
}

absl::StatusOr<NegationIdioms> NegationIdioms::Load(const PartReader& part) {
  NegationIdioms idioms;
  WEFT_ASSIGN_OR_RETURN(idioms.index_, KeyIndex::Load(part));
  return idioms;
}

bool NegationIdioms::Holds(WordSpan words, size_t at) const {
  bool found = false;
  ForEachPhraseAt(words, at, [&](uint64_t key) { found |= index_.Find(key) != KeyIndex::kAbsent; });
  return found;
}

}  // namespace weft
