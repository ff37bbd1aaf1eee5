#include "engines/recurrent/units.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "base/hash.h"
#include "base/storage/bounds.h"
#include "text/spelling.h"

namespace weft {
namespace {

constexpr size_t kMostWordUnits = 30'000;
constexpr uint64_t kLeastWordCount = 3;
constexpr uint64_t kLeastEndingCount = 8;
constexpr size_t kLongestEnding = 3;
constexpr int kStemLength = 5;

// The vaguest first, which fits any word.
std::vector<uint64_t> EndingKeys(absl::string_view word) {
  std::vector<uint64_t> keys = SpellingKeys(word);
  keys.resize(std::min(keys.size(), kLongestEnding + 2));
  return keys;
}

struct UnitDraft {
  std::vector<WordId> words;
  uint64_t count = 0;
  ClassId word_class = kUnknownClass;
  std::optional<uint64_t> ending;  // Unless it is one word.
  std::vector<uint64_t> shared;    // The keys of its features, but for its own.
};

uint64_t LeastWordCount(std::vector<uint64_t> counts) {
  if (counts.size() <= kMostWordUnits) return kLeastWordCount;
  std::nth_element(counts.begin(), counts.begin() + kMostWordUnits, counts.end(), std::greater<>());
  return std::max(kLeastWordCount, counts[kMostWordUnits] + 1);
}

std::vector<UnitDraft> DraftUnits(const Corpus& text, const ClassMap& classes) {
  std::vector<uint64_t> counts = text.sentences.Counts(text.words.size());
  const uint64_t least = LeastWordCount(counts);
  absl::flat_hash_map<uint64_t, uint64_t> ending_counts;
  for (WordId word = kFirstWord; word < counts.size(); ++word) {
    if (counts[word] >= least) continue;
    for (const uint64_t key : EndingKeys(text.words.Word(word))) ending_counts[key] += counts[word];
  }
  const uint64_t any_word = EndingKeys("")[0];
  std::vector<UnitDraft> drafts = {{{kUnknownWord, kBeginSentence}, 0, kUnknownClass, any_word, {}},
                                   {{kEndSentence}, text.sentences.size(), kEndClass, {}, {}}};
  absl::flat_hash_map<uint64_t, size_t> by_ending = {{any_word, 0}};
  for (WordId word = kFirstWord; word < counts.size(); ++word) {
    const absl::string_view spelling = text.words.Word(word);
    std::vector<uint64_t> keys = EndingKeys(spelling);
    if (counts[word] >= least) {
      const absl::string_view stem = WordPrefix(spelling, kStemLength);
      keys.push_back(HashBytes(stem.empty() ? spelling : stem));
      drafts.push_back({{word}, counts[word], classes.ClassOf(word), {}, keys});
      continue;
    }
    while (keys.size() > 1 && ending_counts[keys.back()] < kLeastEndingCount) keys.pop_back();
    const auto [entry, added] = by_ending.try_emplace(keys.back(), drafts.size());
    if (added) drafts.push_back({{}, 0, kUnknownClass, keys.back(), keys});
    drafts[entry->second].words.push_back(word);
    drafts[entry->second].count += counts[word];
  }
  for (UnitDraft& draft : drafts) {
    std::map<ClassId, size_t> votes;
    for (const WordId word : draft.words) {
      const ClassId id = classes.ClassOf(word);
      if (++votes[id] > votes[draft.word_class]) draft.word_class = id;
    }
    // What nearly all words share says nothing.
    draft.shared.erase(draft.shared.begin(),
                       draft.shared.begin() + std::min<size_t>(2, draft.shared.size()));
    draft.shared.push_back(Mix64(draft.word_class));
  }
  std::stable_sort(drafts.begin(), drafts.end(), [](const UnitDraft& a, const UnitDraft& b) {
    return a.word_class < b.word_class;
  });
  return drafts;
}

UnitMap::Features NumberFeatures(const std::vector<UnitDraft>& drafts) {
  absl::flat_hash_map<uint64_t, size_t> uses;
  for (const UnitDraft& draft : drafts) {
    for (const uint64_t key : draft.shared) ++uses[key];
  }
  absl::flat_hash_map<uint64_t, uint32_t> ids;
  UnitMap::Features features(drafts.size());
  for (UnitId unit = 0; unit < drafts.size(); ++unit) {
    features[unit].push_back(unit);
    for (const uint64_t key : drafts[unit].shared) {
      if (uses[key] > 1)
        features[unit].push_back(ids.try_emplace(key, drafts.size() + ids.size()).first->second);
    }
  }
  return features;
}

}  // namespace

UnitMap UnitMap::Make(const Corpus& text, const ClassMap& classes, Features& features) {
  const std::vector<UnitDraft> drafts = DraftUnits(text, classes);
  features = NumberFeatures(drafts);
  std::vector<UnitId> of_word(text.words.size());
  std::vector<uint64_t> endings;
  std::vector<UnitId> of_ending;
  std::vector<UnitId> class_starts(classes.size() + 1);
  std::vector<float> priors(drafts.size());
  for (UnitId unit = 0; unit < drafts.size(); ++unit) {
    const UnitDraft& draft = drafts[unit];
    for (const WordId word : draft.words) of_word[word] = unit;
    ++class_starts[draft.word_class + 1];
    priors[unit] = std::log(static_cast<float>(draft.count + 1));
    if (!draft.ending) continue;
    endings.push_back(*draft.ending);
    of_ending.push_back(unit);
  }
  std::partial_sum(class_starts.begin(), class_starts.end(), class_starts.begin());
  UnitMap map;
  map.of_word_ = Array<UnitId>(std::move(of_word));
  map.ending_index_ = KeyIndex(endings);
  map.of_ending_ = Array<UnitId>(std::move(of_ending));
  map.class_starts_ = Array<UnitId>(std::move(class_starts));
  map.priors_ = Array<float>(std::move(priors));
  return map;
}

absl::StatusOr<UnitMap> UnitMap::Load(const PartReader& part, size_t vocabulary_size) {
  UnitMap map;
  WEFT_ASSIGN_OR_RETURN(map.of_word_, part.Get<UnitId>("of_word"));
  WEFT_ASSIGN_OR_RETURN(map.ending_index_, KeyIndex::Load(part.Scope("ending_index")));
  WEFT_ASSIGN_OR_RETURN(map.of_ending_, part.Get<UnitId>("of_ending"));
  WEFT_ASSIGN_OR_RETURN(map.class_starts_, part.Get<UnitId>("class_starts"));
  WEFT_ASSIGN_OR_RETURN(map.priors_, part.Get<float>("priors"));
  if (map.of_word_.size() != vocabulary_size || !AllBelow(map.of_word_, map.size()))
    return part.Damaged("of_word");
  if (map.of_ending_.size() != map.ending_index_.size() || !AllBelow(map.of_ending_, map.size()))
    return part.Damaged("of_ending");
  if (!AreStarts(map.class_starts_, map.class_count(), map.size()) || map.class_starts_[0] != 0)
    return part.Damaged("class_starts");
  return map;
}

void UnitMap::Save(const PartWriter& part) const {
  part.Put("of_word", of_word_);
  ending_index_.Save(part.Scope("ending_index"));
  part.Put("of_ending", of_ending_);
  part.Put("class_starts", class_starts_);
  part.Put("priors", priors_);
}

UnitId UnitMap::Of(WordId word, absl::string_view spelling) const {
  UnitId unit = Of(word);
  if (word != kUnknownWord) return unit;
  for (const uint64_t key : EndingKeys(spelling)) {
    const uint32_t found = ending_index_.Find(key);
    if (found != KeyIndex::kAbsent) unit = of_ending_[found];
  }
  return unit;
}

std::vector<UnitId> UnitMap::Of(const Sentence& sentence) const {
  std::vector<UnitId> units(sentence.size());
  for (size_t i = 0; i < units.size(); ++i) units[i] = Of(sentence.ids[i], sentence.tokens[i]);
  return units;
}

ClassId UnitMap::ClassOf(UnitId unit) const {
  return std::upper_bound(class_starts_.begin(), class_starts_.end(), unit) -
         class_starts_.begin() - 1;
}

}  // namespace weft
