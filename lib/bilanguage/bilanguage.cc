#include "bilanguage/bilanguage.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "base/hash.h"
#include "base/memory/record_sorter.h"
#include "base/storage/bounds.h"

namespace weft {
namespace {

constexpr uint64_t kEmptyLabelKey = Mix64(1);
constexpr size_t kSentencesPerTask = 512;

uint64_t PairKey(WordId source, LabelId label) { return Mix64((uint64_t{source} << 32) | label); }

using SentenceKeys = absl::InlinedVector<uint64_t, 128>;

// The hash of each source word's label.
SentenceKeys LabelKeys(size_t source_size, WordSpan target, absl::Span<const int32_t> owners) {
  SentenceKeys keys(source_size, kEmptyLabelKey);
  for (size_t j = 0; j < owners.size(); ++j) {
    keys[owners[j]] = HashCombine(keys[owners[j]], target[j]);
  }
  return keys;
}

// Gives labels their ids in order of first appearance.
struct LabelCollector {
  LabelId Add(uint64_t key, int32_t position, WordSpan target, absl::Span<const int32_t> owners) {
    const auto [entry, added] = ids.try_emplace(key, keys.size());
    if (added) {
      keys.push_back(key);
      for (size_t j = 0; j < owners.size(); ++j) {
        if (owners[j] == position) words.push_back(target[j]);
      }
      offsets.push_back(words.size());
    }
    return entry->second;
  }

  absl::flat_hash_map<uint64_t, LabelId> ids = {{kEmptyLabelKey, kEmptyLabel}};
  std::vector<uint64_t> keys = {kEmptyLabelKey};
  std::vector<WordId> words;
  std::vector<uint32_t> offsets = {0, 0};
};

bool HasPairsBySource(const Bilanguage& bilanguage) {
  for (PairId pair = kFirstWord; pair < bilanguage.pair_count(); ++pair) {
    const PairRange range = bilanguage.PairsOf(bilanguage.SourceOf(pair));
    if (pair < range.begin || pair >= range.end) return false;
  }
  return bilanguage.PairsOf(0).begin == kFirstWord;
}

struct LabelledWord {
  WordId source = 0;
  LabelId label = 0;

  uint64_t Key() const { return PairKey(source, label); }
  bool operator<(const LabelledWord& other) const { return Key() < other.Key(); }
};

// Gives `labels` and `words` each source word of the corpus, in order.
void LabelCorpus(const ParallelCorpus& corpus, const CorpusLinks& links,
                 const Attachment& attachment, int threads, LabelCollector& labels,
                 RecordSorter<LabelledWord>& words) {
  const auto find_owners = [&](size_t n, int /*worker*/) {
    return attachment.Owners(corpus.source.sentences[n], corpus.target.sentences[n], links[n]);
  };
  MapInOrder(
      corpus.size(), kSentencesPerTask, threads, find_owners,
      [&](size_t n, const std::vector<int32_t>& owners) {
        const WordSpan source = corpus.source.sentences[n];
        const WordSpan target = corpus.target.sentences[n];
        const SentenceKeys keys = LabelKeys(source.size(), target, owners);
        for (size_t i = 0; i < source.size(); ++i) {
          words.Add(0, {source[i], labels.Add(keys[i], static_cast<int32_t>(i), target, owners)});
        }
      });
}

void AppendProtected(absl::string_view word, std::string& name) {
  for (const char c : word) {
    if (c == ':' || c == '_' || c == '\\') name += '\\';
    name += c;
  }
}

}  // namespace

Bilanguage Bilanguage::Train(const ParallelCorpus& corpus, const CorpusLinks& links, int threads) {
  Bilanguage result;
  result.attachment_ = Attachment::Train(corpus, links, threads);

  LabelCollector labels;
  RecordSorter<LabelledWord> words(threads);
  LabelCorpus(corpus, links, result.attachment_, threads, labels, words);
  const auto count = [](absl::Span<const LabelledWord> sorted, int /*worker*/) {
    std::vector<Pair> counted;
    ForEachKey(sorted, [&](absl::Span<const LabelledWord> same) {
      counted.push_back({same[0].source, same[0].label, static_cast<uint32_t>(same.size())});
    });
    return counted;
  };
  std::vector<Pair> pairs(kFirstWord, Pair{kUnknownWord, kEmptyLabel, 0});
  words.Merge(count, [&](const std::vector<Pair>& some) {
    pairs.insert(pairs.end(), some.begin(), some.end());
  });
  // Among equally frequent labels, one that was seen early is likely to be common elsewhere.
  std::sort(pairs.begin() + kFirstWord, pairs.end(), [](const Pair& a, const Pair& b) {
    return std::tie(a.source, b.count, a.label) < std::tie(b.source, a.count, b.label);
  });

  std::vector<PairId> first_pairs(corpus.source.words.size() + 1);
  first_pairs[0] = kFirstWord;
  std::vector<uint64_t> pair_keys;
  for (size_t pair = kFirstWord; pair < pairs.size(); ++pair) {
    ++first_pairs[pairs[pair].source + 1];
    pair_keys.push_back(PairKey(pairs[pair].source, pairs[pair].label));
  }
  std::partial_sum(first_pairs.begin(), first_pairs.end(), first_pairs.begin());

  result.label_words_ = Array<WordId>(std::move(labels.words));
  result.label_offsets_ = Array<uint32_t>(std::move(labels.offsets));
  result.label_index_ = KeyIndex(labels.keys);
  result.pairs_ = Array<Pair>(std::move(pairs));
  result.first_pairs_ = Array<PairId>(std::move(first_pairs));
  result.pair_index_ = KeyIndex(pair_keys);
  return result;
}

absl::StatusOr<Bilanguage> Bilanguage::Load(const PartReader& part, size_t source_words,
                                            size_t target_words) {
  Bilanguage result;
  WEFT_ASSIGN_OR_RETURN(result.attachment_, Attachment::Load(part.Scope("attachment")));
  WEFT_ASSIGN_OR_RETURN(result.label_words_, part.Get<WordId>("label-words"));
  WEFT_ASSIGN_OR_RETURN(result.label_offsets_, part.Get<uint32_t>("label-offsets"));
  WEFT_ASSIGN_OR_RETURN(result.label_index_, KeyIndex::Load(part.Scope("label-index")));
  WEFT_ASSIGN_OR_RETURN(result.pairs_, part.Get<Pair>("pairs"));
  WEFT_ASSIGN_OR_RETURN(result.first_pairs_, part.Get<PairId>("first-pairs"));
  WEFT_ASSIGN_OR_RETURN(result.pair_index_, KeyIndex::Load(part.Scope("pair-index")));
  if (!AllBelow(result.label_words_, target_words)) return part.Damaged("label-words");
  if (!AreStarts(result.label_offsets_, result.label_index_.size(), result.label_words_.size())) {
    return part.Damaged("label-offsets");
  }
  if (!AreStarts(result.first_pairs_, source_words, result.pairs_.size()) ||
      result.pairs_.size() != result.pair_index_.size() + kFirstWord ||
      !AllBelow(result.pairs_, result.label_count(), &Pair::label) ||
      !AllBelow(result.pairs_, source_words, &Pair::source) || !HasPairsBySource(result)) {
    return part.Damaged("pairs");
  }
  return result;
}

void Bilanguage::Save(const PartWriter& part) const {
  attachment_.Save(part.Scope("attachment"));
  part.Put("label-words", label_words_);
  part.Put("label-offsets", label_offsets_);
  label_index_.Save(part.Scope("label-index"));
  part.Put("pairs", pairs_);
  part.Put("first-pairs", first_pairs_);
  pair_index_.Save(part.Scope("pair-index"));
}

LabelId Bilanguage::FindLabel(WordSpan words) const {
  static_assert(kUnknownLabel == KeyIndex::kAbsent);
  return label_index_.Find(
      std::accumulate(words.begin(), words.end(), kEmptyLabelKey, HashCombine));
}

PairId Bilanguage::FindPair(WordId source, LabelId label) const {
  const uint32_t position = pair_index_.Find(PairKey(source, label));
  return position == KeyIndex::kAbsent ? kUnknownWord : position + kFirstWord;
}

std::vector<PairId> Labelling::InTargetOrder() const {
  std::vector<PairId> reordered;
  reordered.reserve(pairs.size());
  for (const int32_t i : order) reordered.push_back(pairs[i]);
  return reordered;
}

Labelling Bilanguage::Label(WordSpan source, WordSpan target, absl::Span<const Link> links,
                            PairCache* cache) const {
  const std::vector<int32_t> owners = Owners(source, target, links);
  const SentenceKeys keys = LabelKeys(source.size(), target, owners);
  const auto find = [&](size_t i) { return FindPair(source[i], label_index_.Find(keys[i])); };
  std::vector<PairId> pairs(source.size());
  for (size_t i = 0; i < source.size(); ++i) {
    if (cache == nullptr) {
      pairs[i] = find(i);
      continue;
    }
    const auto [number, added] = cache->numbers.Add(HashCombine(keys[i], source[i]));
    if (added) cache->pairs.push_back(find(i));
    pairs[i] = cache->pairs[number];
  }
  return {std::move(pairs), TargetOrder(source.size(), owners)};
}

std::vector<PairId> Bilanguage::Pairs(WordSpan source, WordSpan target,
                                      absl::Span<const Link> links, PairOrder order) const {
  Labelling labelling = Label(source, target, links);
  return order == PairOrder::kSource ? std::move(labelling.pairs) : labelling.InTargetOrder();
}

Sentences Bilanguage::PairSentences(const ParallelCorpus& corpus, const CorpusLinks& links,
                                    PairOrder order, int threads) const {
  const auto label = [&](size_t n, int /*worker*/) {
    return Pairs(corpus.source.sentences[n], corpus.target.sentences[n], links[n], order);
  };
  Sentences sentences;
  MapInOrder(corpus.size(), kSentencesPerTask, threads, label,
             [&](size_t /*n*/, WordSpan pairs) { sentences.Add(pairs); });
  return sentences;
}

Vocabulary Bilanguage::PairNames(const Vocabulary& source_words,
                                 const Vocabulary& target_words) const {
  VocabularyBuilder names;
  for (PairId pair = kFirstWord; pair < pair_count(); ++pair) {
    std::string name;
    AppendProtected(source_words.Word(SourceOf(pair)), name);
    name += ':';
    const WordSpan words = Words(LabelOf(pair));
    for (size_t k = 0; k < words.size(); ++k) {
      if (k > 0) name += '_';
      AppendProtected(target_words.Word(words[k]), name);
    }
    names.Add(name);
  }
  return names.Build();
}

std::vector<int32_t> TargetOrder(size_t source_size, absl::Span<const int32_t> owners) {
  enum State : uint8_t { kSilent, kWaiting, kPlaced };
  absl::InlinedVector<State, 128> states(source_size, kSilent);
  for (const int32_t owner : owners) states[owner] = kWaiting;

  std::vector<int32_t> order;
  order.reserve(source_size);
  const auto place_silent_from = [&](size_t i) {
    for (; i < source_size && states[i] == kSilent; ++i) order.push_back(static_cast<int32_t>(i));
  };
  place_silent_from(0);
  for (const int32_t owner : owners) {
    if (states[owner] == kPlaced) continue;
    states[owner] = kPlaced;
    order.push_back(owner);
    place_silent_from(owner + 1);
  }
  return order;
}

}  // namespace weft
