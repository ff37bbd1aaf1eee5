#include "engines/combined/phrase/phrase_counts.h"

#include <algorithm>
#include <tuple>

#include "base/memory/record_sorter.h"
#include "base/progress.h"
#include "engines/combined/phrase/extraction.h"

namespace weft {
namespace {

constexpr size_t kSentencesPerTask = 256;

// A code has four bits for each count, or else this bit and a place in the list.
constexpr uint32_t kListed = 1U << 31;
static_assert(kOrientations == 4);

struct Occurrence {
  uint64_t source_key;
  uint64_t target_key;
  PhraseLinks links;
  uint32_t sentence;
  uint16_t source_begin;
  uint16_t target_begin;
  uint8_t source_length;
  uint8_t target_length;
  Orientation after_previous;
  Orientation before_next;
  bool stand_in;

  // A total order, so that the result does not depend on which thread found what.
  auto Rank() const {
    return std::tuple(source_key, stand_in, target_key, links.bits(), sentence, source_begin,
                      target_begin);
  }
  uint64_t Key() const { return source_key; }
  bool operator<(const Occurrence& other) const { return Rank() < other.Rank(); }
};

void AddOccurrences(const ParallelCorpus& corpus, uint32_t sentence, absl::Span<const Link> links,
                    int max_source_length, int max_target_length, int worker,
                    RecordSorter<Occurrence>& sorter) {
  const WordSpan source = corpus.source.sentences[sentence];
  const WordSpan target = corpus.target.sentences[sentence];
  const auto add = [&](const ExtractedPhrase& phrase, bool stand_in) {
    const Segment& span = phrase.span;
    const auto source_length = static_cast<uint8_t>(span.source_end - span.source_begin);
    const auto target_length = static_cast<uint8_t>(span.target_end - span.target_begin);
    const uint64_t key = PhraseKey(source.subspan(span.source_begin, source_length));
    sorter.Add(worker, {key, PhraseKey(target.subspan(span.target_begin, target_length)),
                        phrase.links, sentence, static_cast<uint16_t>(span.source_begin),
                        static_cast<uint16_t>(span.target_begin), source_length, target_length,
                        phrase.after_previous, phrase.before_next, stand_in});
  };
  std::vector<bool> alone(source.size());
  for (const ExtractedPhrase& phrase :
       ExtractPhrases(static_cast<int>(source.size()), static_cast<int>(target.size()), links,
                      max_source_length, max_target_length)) {
    add(phrase, /*stand_in=*/false);
    if (phrase.span.source_end == phrase.span.source_begin + 1)
      alone[phrase.span.source_begin] = true;
  }
  for (const Link link : links) {
    if (alone[link.source]) continue;
    ExtractedPhrase phrase;
    phrase.span = {link.source, link.source + 1, link.target, link.target + 1};
    phrase.links.Add(0, 0);
    add(phrase, /*stand_in=*/true);
  }
}

struct MergedPair {
  CountedPair pair;
  OrientationCounts counts;
};

std::vector<MergedPair> MergeOccurrences(absl::Span<const Occurrence> all, int /*worker*/) {
  std::vector<MergedPair> pairs;
  size_t links_run = 0;
  size_t longest_links_run = 0;
  for (size_t i = 0; i < all.size(); ++i) {
    const Occurrence& o = all[i];
    const bool same_source = i > 0 && all[i - 1].source_key == o.source_key;
    if (o.stand_in && same_source && !pairs.back().pair.stand_in)
      continue;  // Not needed after all.
    if (!same_source || all[i - 1].target_key != o.target_key) {
      pairs.emplace_back().pair = {o.links,         o.sentence,      o.source_begin, o.target_begin,
                                   o.source_length, o.target_length, o.stand_in,     !same_source};
      links_run = longest_links_run = 0;
    } else if (o.links.bits() != all[i - 1].links.bits()) {
      links_run = 0;
    }
    if (++links_run > longest_links_run) {
      longest_links_run = links_run;
      pairs.back().pair.links = o.links;
    }
    ++pairs.back().counts.after_previous[o.after_previous];
    ++pairs.back().counts.before_next[o.before_next];
  }
  return pairs;
}

}  // namespace

void OrientationCounts::Add(const OrientationCounts& other) {
  for (int i = 0; i < kOrientations; ++i) {
    after_previous[i] += other.after_previous[i];
    before_next[i] += other.before_next[i];
  }
}

uint32_t CountCodes::Encode(const OrientationCounts& counts) {
  uint32_t code = 0;
  bool fits = true;
  for (int i = 0; i < kOrientations; ++i) {
    fits &= (counts.after_previous[i] | counts.before_next[i]) < 16;
    code |= (counts.before_next[i] << 4 | counts.after_previous[i]) << 8 * i;
  }
  if (fits && code < kListed) return code;
  listed_.push_back(counts);
  return kListed + listed_.size() - 1;
}

OrientationCounts CountCodes::operator[](uint32_t code) const {
  if (code >= kListed) return listed_[code - kListed];
  OrientationCounts counts;
  for (int i = 0; i < kOrientations; ++i, code >>= 8) {
    counts.after_previous[i] = code & 15;
    counts.before_next[i] = code >> 4 & 15;
  }
  return counts;
}

CountedPairs CountPhrasePairs(const ParallelCorpus& corpus, const CorpusLinks& links,
                              int max_source_length, int max_target_length, int threads) {
  RecordSorter<Occurrence> sorter(threads);
  Progress progress("extracting phrase pairs", corpus.size());
  ParallelFor(corpus.size() / kSentencesPerTask + 1, threads, [&](size_t task, int worker) {
    const size_t begin = task * kSentencesPerTask;
    const size_t end = std::min(corpus.size(), begin + kSentencesPerTask);
    for (size_t i = begin; i < end; ++i) {
      AddOccurrences(corpus, i, links[i], max_source_length, max_target_length, worker, sorter);
    }
    progress.Advance(end - begin);
  });
  CountedPairs counted;
  counted.pairs.reserve(sorter.size());
  sorter.Merge(MergeOccurrences, [&](const std::vector<MergedPair>& some) {
    for (const auto& [pair, counts] : some)
      counted.pairs.emplace_back(pair).counts = counted.codes.Encode(counts);
  });
  return counted;
}

}  // namespace weft
