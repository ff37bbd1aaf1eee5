#include "classes/neighbours.h"

#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"

namespace weft {
namespace {

template <typename Visit>
void ForEachBigram(const Sentences& sentences, size_t count, Visit visit) {
  for (size_t i = 0; i < count; ++i) {
    if (sentences[i].empty()) continue;
    WordId previous = kBeginSentence;
    for (const WordId word : sentences[i]) visit(std::exchange(previous, word), word);
    visit(previous, kEndSentence);
  }
}

}  // namespace

Neighbours Neighbours::Following(const Corpus& corpus) {
  size_t used = corpus.sentences.size();
  while (corpus.sentences.Offset(used) + used > INT32_MAX) --used;
  if (used < corpus.sentences.size()) {
    LogWarning(absl::StrCat("classes are learnt from the first ", used, " sentences only"));
  }

  // A counting sort by first word, after which ends[w] is the end of w's followers.
  std::vector<size_t> ends(corpus.words.size() + 1);
  ForEachBigram(corpus.sentences, used, [&](WordId first, WordId) { ++ends[first + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<WordId> followers(ends.back());
  ForEachBigram(corpus.sentences, used,
                [&](WordId first, WordId second) { followers[ends[first]++] = second; });

  Neighbours result;
  result.starts_ = {0};
  std::vector<int32_t> counts(corpus.words.size());
  for (size_t word = 0, next = 0; word < corpus.words.size(); ++word) {
    for (; next < ends[word]; ++next) {
      if (counts[followers[next]]++ == 0) result.entries_.push_back({followers[next], 0});
    }
    for (size_t i = result.starts_.back(); i < result.entries_.size(); ++i) {
      result.entries_[i].count = std::exchange(counts[result.entries_[i].word], 0);
    }
    result.starts_.push_back(result.entries_.size());
  }
  return result;
}

Neighbours Neighbours::Reversed() const {
  Neighbours result;
  result.starts_.resize(starts_.size());
  for (const Entry& entry : entries_) ++result.starts_[entry.word + 1];
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  result.entries_.resize(entries_.size());
  std::vector<size_t> next = result.starts_;
  for (WordId word = 0; word < size(); ++word) {
    for (const Entry& entry : (*this)[word]) {
      result.entries_[next[entry.word]++] = {word, entry.count};
    }
  }
  return result;
}

}  // namespace weft
