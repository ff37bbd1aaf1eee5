// A trained aligner knows nothing of a new word, and gives a new translation of a common word next
// to no probability. Four things make up for that. A new word borrows from the known words inside
// it. Words that are spelt alike attract each other. Each pair learns from the links of the other
// pairs. And a word that seldom goes without a link is given its likeliest one in the end.

#include "align/new_pairs.h"

#include <algorithm>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "align/tables.h"
#include "align/word_forms.h"
#include "text/spelling.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr int kNewPairPasses = 2;
// The share of translations that the aligner is not expected to know.
constexpr float kNovelShare = 0.1F;
// The probability of a word given one that is spelt the same.
constexpr float kCognateProbability = 0.3F;
// The probability of a new word, as a share of that of a known word inside it.
constexpr float kPartShare = 0.1F;
// A word's links in the other pairs count as if it had this many more that say nothing.
constexpr float kSilentLinks = 3;
constexpr float kLeastCountedLink = 0.02F;

// From each letter on, the longest known word, whatever the case of its first letter.
std::vector<WordId> KnownWordsInside(absl::string_view word, const Vocabulary& known) {
  constexpr int kShortest = 4;
  constexpr int kLongest = 20;
  constexpr size_t kMostParts = 4;
  std::vector<WordId> parts;
  const std::string lower = ToLower(word, "");
  size_t covered = 0;
  for (size_t at = 0; at < lower.size() && parts.size() < kMostParts;
       at += CharacterAt(lower, at).size) {
    const std::string capitalized = Capitalize(lower.substr(at), "");
    for (int length = kLongest; length >= kShortest; --length) {
      const absl::string_view part = WordPrefix(absl::string_view(lower).substr(at), length);
      if (part.empty() || at + part.size() <= covered) continue;
      const size_t before = parts.size();
      for (const absl::string_view form : {part, WordPrefix(capitalized, length)}) {
        if (const WordId id = known.Find(form); id != kUnknownWord) parts.push_back(id);
      }
      if (parts.size() == before) continue;
      covered = at + part.size();
      break;
    }
  }
  return parts;
}

// The words of one side of the new pairs, by their own ids.
struct NewSide {
  NewSide(const Vocabulary& words, const Vocabulary& known, const AlignerSide& trained)
      : trained(trained),
        spellings(words),
        ids(words.size()),
        parts(words.size()),
        has_letters(words.size()) {
    for (WordId word = kFirstWord; word < words.size(); ++word) {
      ids[word] = known.Find(words.Word(word));
      if (ids[word] == kUnknownWord) parts[word] = KnownWordsInside(words.Word(word), known);
      parts[word].push_back(ids[word]);
      has_letters[word] = IsLetter(CharacterAt(words.Word(word), 0).code);
    }
  }

  const AlignerWord& operator[](WordId word) const { return trained[ids[word]]; }

  bool NeedsLink(WordId word) const {
    constexpr float kLeastContent = 0.4F;
    return has_letters[word] && ContentOf(trained, ids[word]) > kLeastContent;
  }

  std::vector<const JumpWeights*> Jumps(WordSpan sentence) const {
    std::vector<const JumpWeights*> jumps = {&trained.jumps[trained[kBeginSentence].jumps]};
    for (const WordId word : sentence) jumps.push_back(&trained.jumps[(*this)[word].jumps]);
    return jumps;
  }

  const AlignerSide& trained;
  const LatinSpellings spellings;
  std::vector<WordId> ids;                 // The aligner's.
  std::vector<std::vector<WordId>> parts;  // The known words inside a new one, and then its id.
  std::vector<bool> has_letters;
};

// Expected numbers of links. kUnknownWord stands for any word.
class LinkCounts {
 public:
  void Add(WordId source, WordId target, float count) {
    counts_[{source, target}] += count;
    counts_[{source, kUnknownWord}] += count;
    counts_[{kUnknownWord, target}] += count;
  }
  void Add(const LinkCounts& other) {
    for (const auto& [words, count] : other.counts_) counts_[words] += count;
  }
  // What these counts have beyond `own`, which are among them.
  float Beyond(const LinkCounts& own, WordId source, WordId target) const {
    const float all = Of(source, target);
    return all == 0 ? 0 : std::max(0.0F, all - own.Of(source, target));
  }

 private:
  float Of(WordId source, WordId target) const {
    const auto found = counts_.find(std::pair(source, target));
    return found == counts_.end() ? 0 : found->second;
  }

  absl::flat_hash_map<std::pair<WordId, WordId>, float> counts_;
};

class NewPairAligner {
 public:
  NewPairAligner(const WordAligner& aligner, const Vocabulary& source_words,
                 const Vocabulary& target_words, const ParallelCorpus& pairs)
      : aligner_(aligner),
        pairs_(pairs),
        source_(pairs.source.words, source_words, aligner.tables().source),
        target_(pairs.target.words, target_words, aligner.tables().target),
        own_counts_(pairs.size()) {}

  CorpusLinks Run() {
    for (int pass = 0; pass < kNewPairPasses; ++pass) {
      LinkCounts next;
      for (size_t n = 0; n < pairs_.size(); ++n) {
        Infer(n);
        next.Add(own_counts_[n] = CountLinks(n));
      }
      counts_ = std::move(next);
    }
    CorpusLinks::Builder all;
    for (size_t n = 0; n < pairs_.size(); ++n) {
      Infer(n);
      Links links =
          Symmetrize(forward_.posteriors(), backward_.posteriors(), aligner_.tables().symmetrize);
      LinkLeftovers(n, links);
      all.Add(links);
    }
    return std::move(all).Build();
  }

 private:
  // What the aligner and the spellings say of two words.
  WordAligner::Probabilities Prior(WordId source, WordId target) const {
    const float similarity = source_.spellings.Similarity(source, target_.spellings, target);
    const float cognate = kCognateProbability * (2 * similarity - 1);
    float forward = std::max(cognate, kNovelShare * target_[target].unigram);
    float backward = std::max(cognate, kNovelShare * source_[source].unigram);
    for (const WordId from : source_.parts[source]) {
      for (const WordId to : target_.parts[target]) {
        const WordAligner::Probabilities both = aligner_.Lookup(from, to);
        forward = std::max(forward,
                           both.target_given_source * (to == target_.ids[target] ? 1 : kPartShare));
        backward = std::max(
            backward, both.source_given_target * (from == source_.ids[source] ? 1 : kPartShare));
      }
    }
    return {forward, backward};
  }

  void Infer(size_t n) {
    const WordSpan source = pairs_.source.sentences[n];
    const WordSpan target = pairs_.target.sentences[n];
    const LinkCounts& own = own_counts_[n];
    CellMatrix& forward = forward_.Reset(target.size(), source.size());
    CellMatrix& backward = backward_.Reset(source.size(), target.size());
    std::vector<float> target_links;
    for (size_t j = 0; j < target.size(); ++j) {
      forward[j][0] = target_[target[j]].unlinked;
      target_links.push_back(counts_.Beyond(own, kUnknownWord, target[j]) + kSilentLinks);
    }
    for (size_t i = 0; i < source.size(); ++i) {
      backward[i][0] = source_[source[i]].unlinked;
      const float source_links = counts_.Beyond(own, source[i], kUnknownWord) + kSilentLinks;
      for (size_t j = 0; j < target.size(); ++j) {
        const WordAligner::Probabilities prior = Prior(source[i], target[j]);
        const float links = counts_.Beyond(own, source[i], target[j]);
        forward[j][i + 1] = std::max(prior.target_given_source, links / source_links);
        backward[i][j + 1] = std::max(prior.source_given_target, links / target_links[j]);
      }
    }
    forward_.InferHmm(source_.Jumps(source));
    backward_.InferHmm(target_.Jumps(target));
  }

  float Posterior(size_t i, size_t j) const {
    return (forward_.posteriors()[j][i + 1] + backward_.posteriors()[i][j + 1]) / 2;
  }

  LinkCounts CountLinks(size_t n) const {
    const WordSpan source = pairs_.source.sentences[n];
    const WordSpan target = pairs_.target.sentences[n];
    LinkCounts counts;
    for (size_t i = 0; i < source.size(); ++i) {
      for (size_t j = 0; j < target.size(); ++j) {
        const float agreed = forward_.posteriors()[j][i + 1] * backward_.posteriors()[i][j + 1];
        if (agreed >= kLeastCountedLink) counts.Add(source[i], target[j], agreed);
      }
    }
    return counts;
  }

  // Words that need a link and have none are first linked to each other, the likeliest first. One
  // that is still left joins the link of its neighbour, as the parts of a compound must.
  void LinkLeftovers(size_t n, Links& links) const {
    const WordSpan source = pairs_.source.sentences[n];
    const WordSpan target = pairs_.target.sentences[n];
    constexpr float kLeastToPair = 0.01F;
    constexpr float kLeastToJoin = 0.05F;
    std::vector<bool> source_left;
    std::vector<bool> target_left;
    for (const WordId word : source) source_left.push_back(source_.NeedsLink(word));
    for (const WordId word : target) target_left.push_back(target_.NeedsLink(word));
    for (const Link link : links) source_left[link.source] = target_left[link.target] = false;
    std::vector<std::tuple<int, float, Link>> candidates;
    for (int32_t i = 0; i < static_cast<int32_t>(source.size()); ++i) {
      for (int32_t j = 0; j < static_cast<int32_t>(target.size()); ++j) {
        const int left = (source_left[i] ? 1 : 0) + (target_left[j] ? 1 : 0);
        if (left > 0) candidates.emplace_back(left, Posterior(i, j), Link{i, j});
      }
    }
    std::sort(candidates.rbegin(), candidates.rend());
    const auto has = [&](int32_t i, int32_t j) {
      return std::find(links.begin(), links.end(), Link{i, j}) != links.end();
    };
    for (const auto& [left, posterior, link] : candidates) {
      const auto [i, j] = link;
      const bool joins =
          posterior >= kLeastToJoin && ((source_left[i] && (has(i - 1, j) || has(i + 1, j))) ||
                                        (target_left[j] && (has(i, j - 1) || has(i, j + 1))));
      if (!(source_left[i] && target_left[j] && posterior >= kLeastToPair) && !joins) continue;
      links.push_back(link);
      source_left[i] = target_left[j] = false;
    }
  }

  const WordAligner& aligner_;
  const ParallelCorpus& pairs_;
  const NewSide source_;
  const NewSide target_;
  LinkCounts counts_;                   // Of the last pass,
  std::vector<LinkCounts> own_counts_;  // and each pair's share of them.
  DirectionalModel forward_;
  DirectionalModel backward_;
};

}  // namespace

float ContentOf(const AlignerSide& side, WordId word) {
  constexpr float kLeastMean = 0.1F;
  constexpr float kLinkedUses = 50;  // Every word counts as having had these too.
  // The unknown word counts as seen once, and its `unlinked` is only the smoothing, which is worth
  // as many uses as there are words. That gives back the counts.
  const AlignerWord& unknown = side[kUnknownWord];
  const auto smoothing = static_cast<float>(side.words.size());
  const float total = smoothing * unknown.unigram / unknown.unlinked;
  const float mean = std::max(kLeastMean, (total - smoothing) * unknown.unigram);
  const float unlinked = side[word].unlinked * total - smoothing * side[word].unigram;
  const float times_the_mean =
      unlinked / (side[word].unigram / unknown.unigram + kLinkedUses) / mean;
  return std::clamp(1.5F - 1.1F * times_the_mean, 0.0F, 1.0F);
}

CorpusLinks AlignNewPairs(const WordAligner& aligner, const Vocabulary& source_words,
                          const Vocabulary& target_words, const ParallelCorpus& pairs) {
  return NewPairAligner(aligner, source_words, target_words, pairs).Run();
}

}  // namespace weft
