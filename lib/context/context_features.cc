#include "context/context_features.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "base/parallel/threads.h"
#include "base/storage/bounds.h"
#include "text/spelling.h"

namespace weft {
namespace {

// Empty if the word gives the template no answer.
absl::string_view SpellingAnswer(const ContextTemplate& question, absl::string_view word) {
  if (question.kind == ContextTemplate::kPrefix) return WordPrefix(word, question.length);
  if (question.kind == ContextTemplate::kSuffix) return WordSuffix(word, question.length);
  return WordShape(word);
}

bool HasFewTemplates(const ContextOptions& options) {
  constexpr int32_t kMost = 64;  // Several times what the trainer allows.
  for (const int32_t size :
       {options.window, options.ngram, options.ngram_window, options.bag_window,
        options.class_window, options.class_ngram, options.affix_length}) {
    if (size < 0 || size > kMost) return false;
  }
  return true;
}

}  // namespace

ContextFeatures::ContextFeatures(const ContextOptions& options, Array<uint32_t> word_classes)
    : options_(options), word_classes_(std::move(word_classes)), templates_(1) {
  const auto add = [this](ContextTemplate::Kind kind, int length, int window, int words) {
    const int offsets = 2 * window + 2 - words;
    if (offsets <= 0) return;
    groups_.push_back({{kind, -window, length}, offsets, ShortKeyIndex(), 0});
    for (int i = 0; i < offsets; ++i) templates_.push_back({kind, i - window, length});
    spelling_templates_ += groups_.back().IsSpelling();
    reach_ = std::max(reach_, window);
  };
  for (int n = 1; n <= options.ngram; ++n) {
    add(ContextTemplate::kWords, n, n == 1 ? options.window : options.ngram_window, n);
  }
  if (options.bag_window > 0) add(ContextTemplate::kBag, 1, options.bag_window, 1);
  for (int n = 1; n <= options.class_ngram && !word_classes_.empty(); ++n) {
    add(ContextTemplate::kClasses, n, options.class_window, n);
  }
  for (int n = 1; n <= options.affix_length; ++n) {
    add(ContextTemplate::kPrefix, n, 0, 1);
    add(ContextTemplate::kSuffix, n, 0, 1);
  }
  if (options.shape != 0) add(ContextTemplate::kShape, 1, 0, 1);
}

absl::StatusOr<ContextFeatures> ContextFeatures::Build(const Corpus& corpus,
                                                       absl::Span<const uint32_t> word_classes,
                                                       const ContextOptions& options,
                                                       const Communicator& comm) {
  ContextFeatures features(
      options, Array<uint32_t>(std::vector<uint32_t>(word_classes.begin(), word_classes.end())));
  const std::vector<uint64_t> counts = corpus.sentences.Counts(corpus.words.size());
  std::vector<std::vector<uint64_t>> answers(features.groups_.size());
  comm.ForOwn(answers.size(), [&](size_t g, int /*worker*/) {
    answers[g] = features.CountAnswers(features.groups_[g], corpus, counts);
  });
  comm.AllGather(answers);
  ParallelFor(answers.size(), comm.threads(), [&](size_t g, int /*worker*/) {
    features.groups_[g].answers = ShortKeyIndex(std::exchange(answers[g], {}));
  });
  if (!features.NumberFeatures()) {
    return absl::ResourceExhaustedError(
        "the corpus has over 2^32 context features; use a narrower window or shorter n-grams");
  }
  std::vector<FeatureId> spellings(counts.size() * features.spelling_templates_, kNoFeature);
  for (WordId word = kFirstWord; word < counts.size(); ++word) {
    if (counts[word] > static_cast<uint64_t>(options.max_spelled_count)) continue;
    features.FindSpelling(corpus.words.Word(word),
                          spellings.data() + word * features.spelling_templates_);
  }
  features.spellings_ = Array<FeatureId>(std::move(spellings));
  return features;
}

// Most frequent first, so that the weights in most use lie together.
std::vector<uint64_t> ContextFeatures::CountAnswers(const Group& group, const Corpus& corpus,
                                                    absl::Span<const uint64_t> word_counts) const {
  absl::flat_hash_map<uint64_t, int64_t> counts;
  std::vector<uint64_t> keys;
  if (group.IsSpelling()) {
    for (WordId word = kFirstWord; word < word_counts.size(); ++word) {
      if (word_counts[word] > static_cast<uint64_t>(options_.max_spelled_count)) continue;
      const absl::string_view answer = SpellingAnswer(group.first, corpus.words.Word(word));
      if (!answer.empty()) counts[HashBytes(answer)] += word_counts[word];
    }
  } else {
    for (size_t i = 0; i < corpus.sentences.size(); ++i) {
      NgramKeys(group, corpus.sentences[i], keys);
      for (const uint64_t key : keys) ++counts[key];
    }
  }
  const int min_count = !group.IsSpelling() && group.first.length == 1 ? 1 : options_.min_count;
  std::vector<std::pair<int64_t, uint64_t>> ranked;
  for (const auto& [key, count] : counts) {
    if (count >= min_count) ranked.emplace_back(-count, key);
  }
  std::sort(ranked.begin(), ranked.end());
  keys.clear();
  for (const auto& entry : ranked) keys.push_back(entry.second);
  return keys;
}

bool ContextFeatures::NumberFeatures() {
  size_ = 1;
  for (Group& group : groups_) {
    group.base = static_cast<FeatureId>(size_);
    size_ += group.answers.size() * group.Stride();
  }
  return size_ < kNoFeature;
}

absl::StatusOr<ContextFeatures> ContextFeatures::Load(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(const auto options, part.GetValue<ContextOptions>("options"));
  if (!HasFewTemplates(options)) return part.Damaged("options");
  WEFT_ASSIGN_OR_RETURN(Array<uint32_t> word_classes, part.Get<uint32_t>("classes"));
  ContextFeatures features(options, std::move(word_classes));
  for (size_t g = 0; g < features.groups_.size(); ++g) {
    WEFT_ASSIGN_OR_RETURN(features.groups_[g].answers,
                          ShortKeyIndex::Load(part.Scope(absl::StrCat("group", g))));
  }
  WEFT_ASSIGN_OR_RETURN(features.spellings_, part.Get<FeatureId>("spellings"));
  if (!features.NumberFeatures()) return part.Damaged("options");
  const auto successor = [](FeatureId feature) { return feature + 1; };  // 0 for kNoFeature.
  if (features.spellings_.size() % std::max<size_t>(1, features.spelling_templates_) != 0 ||
      !AllBelow(features.spellings_, features.size() + 1, successor)) {
    return part.Damaged("spellings");
  }
  return features;
}

void ContextFeatures::Save(const PartWriter& part) const {
  part.PutValue("options", options_);
  part.Put("classes", word_classes_);
  for (size_t g = 0; g < groups_.size(); ++g) {
    groups_[g].answers.Save(part.Scope(absl::StrCat("group", g)));
  }
  part.Put("spellings", spellings_);
}

// keys[p + i] is the n-gram that the group's i-th template reads at position p.
void ContextFeatures::NgramKeys(const Group& group, WordSpan words,
                                std::vector<uint64_t>& keys) const {
  const auto size = static_cast<int64_t>(words.size());
  const bool by_class = group.first.kind == ContextTemplate::kClasses;
  keys.assign(size + group.offsets - 1, 0);
  for (size_t k = 0; k < keys.size(); ++k) {
    const int64_t start = static_cast<int64_t>(k) + group.first.offset;
    for (int64_t at = start; at < start + group.first.length; ++at) {
      WordId word = at < 0 ? kBeginSentence : kEndSentence;
      if (at >= 0 && at < size) word = words[at];
      if (by_class) word = word_classes_[word < word_classes_.size() ? word : kUnknownWord];
      keys[k] = HashCombine(keys[k], word);
    }
  }
}

void ContextFeatures::FindSpelling(absl::string_view word, FeatureId* features) const {
  for (const Group& group : groups_) {
    if (!group.IsSpelling()) continue;
    const uint32_t answer = group.answers.Find(HashBytes(SpellingAnswer(group.first, word)));
    *features++ = answer == ShortKeyIndex::kAbsent ? kNoFeature : group.base + answer;
  }
}

void ContextFeatures::ExtractInto(WordSpan words, absl::Span<const std::string> tokens,
                                  FeatureId* rows) const {
  const size_t width = templates_.size();
  size_t column = 1;
  std::vector<uint64_t> keys;
  for (const Group& group : groups_) {
    if (group.IsSpelling()) break;
    NgramKeys(group, words, keys);
    for (const uint64_t key : keys) group.answers.Prefetch(key);
    for (uint64_t& key : keys) key = group.answers.Find(key);
    const uint32_t stride = group.Stride();
    for (int i = 0; i < group.offsets; ++i, ++column) {
      const FeatureId base = group.base + (stride == 1 ? 0 : i);
      for (size_t p = 0; p < words.size(); ++p) {
        const auto answer = static_cast<uint32_t>(keys[p + i]);
        rows[p * width + column] =
            answer == ShortKeyIndex::kAbsent ? kNoFeature : base + answer * stride;
      }
    }
  }
  for (size_t p = 0; p < words.size(); ++p) {
    FeatureId* row = rows + p * width;
    row[0] = 0;
    const size_t stored = words[p] * spelling_templates_;
    if (words[p] != kUnknownWord && stored < spellings_.size()) {
      std::copy_n(spellings_.data() + stored, spelling_templates_, row + column);
    } else if (p < tokens.size()) {
      FindSpelling(tokens[p], row + column);
    } else {
      std::fill_n(row + column, spelling_templates_, kNoFeature);
    }
  }
}

std::vector<FeatureId> ContextFeatures::Extract(WordSpan words,
                                                absl::Span<const std::string> tokens) const {
  std::vector<FeatureId> rows(words.size() * templates_.size());
  ExtractInto(words, tokens, rows.data());
  return rows;
}

std::vector<FeatureId> ContextFeatures::ExtractAll(const Sentences& sentences, int threads) const {
  std::vector<FeatureId> rows(sentences.words().size() * templates_.size());
  ParallelFor(sentences.size(), threads, [&](size_t i, int /*worker*/) {
    ExtractInto(sentences[i], {}, rows.data() + sentences.Offset(i) * templates_.size());
  });
  return rows;
}

}  // namespace weft
