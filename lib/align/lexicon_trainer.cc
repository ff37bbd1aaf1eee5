#include "align/lexicon_trainer.h"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "align/word_forms.h"
#include "base/parallel/threads.h"

namespace weft {
namespace {

// Counts are pooled over the words that share a prefix, and the estimate of the level before is
// worth `prior` links.
struct SmoothingLevel {
  size_t prefix;
  float prior;
};
constexpr size_t kWholeWords = SIZE_MAX;
constexpr SmoothingLevel kSmoothingLevels[] = {{3, 3}, {5, 10}, {kWholeWords, 30}};

// The links that two words with the same spelling start with.
constexpr float kSameSpellingCount = 1;

// A smaller share of a link is not worth counting.
constexpr double kLeastCount = 2e-4;

// For each source word, the target words that it occurs with. `forward` holds the links that they
// would have if all were equally likely.
std::vector<std::vector<LexiconSlot>> Cooccurrences(const ParallelCorpus& corpus,
                                                    absl::Span<const TrainingPiece> pieces,
                                                    int threads) {
  std::vector<std::vector<uint32_t>> pieces_with(corpus.source.words.size());
  for (uint32_t i = 0; i < pieces.size(); ++i) {
    for (const WordId word : pieces[i].source) pieces_with[word].push_back(i);
  }
  std::vector<std::vector<LexiconSlot>> rows(pieces_with.size());
  std::vector<std::vector<double>> scratch(threads,
                                           std::vector<double>(corpus.target.words.size()));
  ParallelFor(rows.size(), threads, [&](size_t word, int worker) {
    std::vector<double>& counts = scratch[worker];
    for (const uint32_t i : pieces_with[word]) {
      const double share =
          2.0 / static_cast<double>(pieces[i].source.size() + pieces[i].target.size());
      for (const WordId target : pieces[i].target) {
        if (counts[target] == 0) rows[word].push_back({target});
        counts[target] += share;
      }
    }
    for (LexiconSlot& entry : rows[word]) {
      entry.forward = static_cast<float>(std::exchange(counts[entry.target], 0));
    }
  });
  return rows;
}

void EstimateUnlinked(absl::Span<Tally> counts, absl::Span<AlignerWord> words) {
  // As many made-up counts as there are words keep a rare word's probability well above 0.
  const auto prior = static_cast<float>(words.size());
  double total = prior;
  for (const Tally& count : counts) total += count.value();
  for (size_t word = 0; word < words.size(); ++word) {
    words[word].unlinked =
        static_cast<float>((counts[word].value() + prior * words[word].unigram) / total);
    words[word].backoff = 1;
    counts[word].Clear();
  }
}

// By word, 1 / (its group's links + prior). Also takes this level into each word's backoff.
std::vector<float> LevelScales(absl::Span<const WordId> group_of, absl::Span<const float> links,
                               float prior, absl::Span<AlignerWord> words) {
  std::vector<float> totals(links.size(), prior);
  for (size_t word = 0; word < links.size(); ++word) totals[group_of[word]] += links[word];
  std::vector<float> scales(links.size());
  for (size_t word = 0; word < links.size(); ++word) {
    scales[word] = 1 / totals[group_of[word]];
    words[word].backoff *= prior * scales[word];
  }
  return scales;
}

}  // namespace

LexiconTrainer::Language::Language(const Corpus& corpus)
    : frequencies(corpus.sentences.Counts(corpus.words.size())),
      words(corpus.words.size()),
      unlinked(corpus.words.size()) {
  // The markers count once, so that an unknown word is as likely as the rarest.
  for (uint64_t& frequency : frequencies) frequency = std::max<uint64_t>(frequency, 1);
  const auto total = static_cast<float>(corpus.sentences.words().size() + kFirstWord);
  for (size_t word = 0; word < words.size(); ++word) {
    words[word].unigram = static_cast<float>(frequencies[word]) / total;
  }
  for (const SmoothingLevel& level : kSmoothingLevels) {
    Grouping& grouping = groupings.emplace_back();
    grouping.group_of = GroupByPrefix(corpus.words, level.prefix);
    grouping.members.resize(words.size());
    std::vector<float> totals(words.size());
    for (WordId word = 0; word < words.size(); ++word) {
      grouping.members[grouping.group_of[word]].push_back(word);
      totals[grouping.group_of[word]] += words[word].unigram;
    }
    for (WordId word = 0; word < words.size(); ++word) {
      grouping.share.push_back(words[word].unigram / totals[grouping.group_of[word]]);
    }
  }
}

LexiconTrainer::LexiconTrainer(const ParallelCorpus& corpus, absl::Span<const TrainingPiece> pieces,
                               int threads)
    : threads_(threads), source_(corpus.source), target_(corpus.target) {
  SetRows(Cooccurrences(corpus, pieces, threads));
  const LatinSpellings source_spellings(corpus.source.words);
  const LatinSpellings target_spellings(corpus.target.words);
  for (WordId word = kFirstWord; word < source_.words.size(); ++word) {
    for (size_t slot = starts_[word]; slot < starts_[word + 1]; ++slot) {
      const WordId target = slots_[slot].target;
      if (target == kUnknownWord) continue;
      counts_[slot].Add(slots_[slot].forward);
      const float similarity = source_spellings.Similarity(word, target_spellings, target);
      if (similarity > 0) {
        cognates_.push_back({word, target, kSameSpellingCount * (2 * similarity - 1)});
      }
    }
  }
  Estimate();
}

void LexiconTrainer::SetRows(std::vector<Row> rows) {
  starts_ = {0};
  for (const Row& row : rows) starts_.push_back(starts_.back() + row.size() * 3 / 2 + 1);
  counts_ = HugeVector<Tally>();
  slots_ = HugeVector<LexiconSlot>();
  slots_.resize(starts_.back());
  const AlignerTables tables = View();
  ParallelFor(rows.size(), threads_, [&](size_t word, int) {
    for (const LexiconSlot& entry : std::exchange(rows[word], {})) {
      slots_[tables.Probe(word, entry.target, tables.Home(word, entry.target))] = entry;
    }
  });
  counts_ = HugeVector<Tally>(slots_.size());
}

AlignerTables LexiconTrainer::View() const {
  AlignerTables tables;
  tables.source.words = Array<AlignerWord>(source_.words, nullptr);
  tables.target.words = Array<AlignerWord>(target_.words, nullptr);
  tables.starts = Array<uint64_t>(starts_, nullptr);
  tables.slots = Array<LexiconSlot>(slots_, nullptr);
  return tables;
}

void LexiconTrainer::Count(const TrainingPiece& piece, PairModel& model) {
  const CellMatrix& forward = model.forward().posteriors();
  const CellMatrix& backward = model.backward().posteriors();
  // An atomic addition waits for its memory, so all of it is fetched first.
  thread_local std::vector<std::pair<Tally*, float>> links;
  links.clear();
  const size_t* slot = model.slots().data();
  for (size_t i = 0; i < piece.source.size(); ++i) {
    links.emplace_back(&source_.unlinked[piece.source[i]], backward[i][0]);
    for (size_t j = 0; j < piece.target.size(); ++j, ++slot) {
      const double agreed = static_cast<double>(backward[i][j + 1]) * forward[j][i + 1];
      if (agreed < kLeastCount) continue;
      __builtin_prefetch(&counts_[*slot], 1);
      links.emplace_back(&counts_[*slot], static_cast<float>(agreed));
    }
  }
  for (size_t j = 0; j < piece.target.size(); ++j) {
    links.emplace_back(&target_.unlinked[piece.target[j]], forward[j][0]);
  }
  for (const auto& [tally, count] : links) tally->Add(count);
}

void LexiconTrainer::VisitCounts(CountVisitor visit) {
  constexpr size_t kPiece = 1 << 20;
  std::vector<int64_t> units;
  for (const absl::Span<Tally> all : {absl::MakeSpan(counts_), absl::MakeSpan(source_.unlinked),
                                      absl::MakeSpan(target_.unlinked)}) {
    for (size_t begin = 0; begin < all.size(); begin += kPiece) {
      const absl::Span<Tally> piece = all.subspan(begin, kPiece);
      units.resize(piece.size());
      for (size_t i = 0; i < piece.size(); ++i) units[i] = piece[i].units();
      visit(absl::MakeSpan(units));
      for (size_t i = 0; i < piece.size(); ++i) piece[i].set_units(units[i]);
    }
  }
}

void LexiconTrainer::AddSpellingCounts() {
  const AlignerTables tables = View();
  for (const auto& [source, target, count] : cognates_) {
    counts_[tables.Probe(source, target, tables.Home(source, target))].Add(count);
  }
}

// Also sets the word's probabilities to the unigram's, from which smoothing starts.
std::vector<LexiconTrainer::SlotCount> LexiconTrainer::TakeCounts(WordId source) {
  std::vector<SlotCount> counts;
  const float unigram = source_.words[source].unigram;
  for (size_t slot = starts_[source], end = starts_[source + 1]; slot < end; ++slot) {
    LexiconSlot& entry = slots_[slot];
    entry.forward = target_.words[entry.target].unigram;
    entry.backward = unigram;
    const float count = counts_[slot].value();
    if (count == 0) continue;
    counts.push_back({entry.target, count});
    counts_[slot].Clear();
  }
  return counts;
}

void LexiconTrainer::Estimate() {
  AddSpellingCounts();
  std::vector<std::vector<SlotCount>> counts(source_.words.size());
  ParallelFor(counts.size(), threads_, [&](size_t word, int) { counts[word] = TakeCounts(word); });
  std::vector<float> source_links(source_.words.size());
  std::vector<double> target_sums(target_.words.size());
  for (size_t word = 0; word < counts.size(); ++word) {
    double sum = 0;
    for (const auto& [target, count] : counts[word]) {
      sum += count;
      target_sums[target] += count;
    }
    source_links[word] = static_cast<float>(sum);
  }
  const std::vector<float> target_links(target_sums.begin(), target_sums.end());
  for (Language* side : {&source_, &target_}) {
    EstimateUnlinked(absl::MakeSpan(side->unlinked), absl::MakeSpan(side->words));
  }
  for (size_t level = 0; level < std::size(kSmoothingLevels); ++level) {
    MixIn(level, counts, source_links, target_links);
  }
}

void LexiconTrainer::MixIn(size_t level, absl::Span<const std::vector<SlotCount>> counts,
                           absl::Span<const float> source_links,
                           absl::Span<const float> target_links) {
  const float prior = kSmoothingLevels[level].prior;
  const Grouping& sources = source_.groupings[level];
  const Grouping& targets = target_.groupings[level];
  const std::vector<float> source_scales =
      LevelScales(sources.group_of, source_links, prior, absl::MakeSpan(source_.words));
  const std::vector<float> target_scales =
      LevelScales(targets.group_of, target_links, prior, absl::MakeSpan(target_.words));
  // Side by side, since they are read at random.
  struct Target {
    WordId group;
    float share;
    float scale;
  };
  std::vector<Target> by_target;
  by_target.reserve(target_scales.size());
  for (size_t word = 0; word < target_scales.size(); ++word) {
    by_target.push_back({targets.group_of[word], targets.share[word], target_scales[word]});
  }

  std::vector<std::vector<float>> scratch(threads_, std::vector<float>(by_target.size()));
  ParallelFor(sources.members.size(), threads_, [&](size_t group, int worker) {
    std::vector<float>& pooled = scratch[worker];  // Links, by target group.
    for (const WordId word : sources.members[group]) {
      for (const auto& [target, count] : counts[word]) pooled[by_target[target].group] += count;
    }
    for (const WordId word : sources.members[group]) {
      const float share = sources.share[word];
      const float scale = source_scales[word];
      for (size_t slot = starts_[word], end = starts_[word + 1]; slot < end; ++slot) {
        LexiconSlot& entry = slots_[slot];
        const Target& target = by_target[entry.target];
        const float links = pooled[target.group];
        entry.forward = (links * target.share + prior * entry.forward) * scale;
        entry.backward = (links * share + prior * entry.backward) * target.scale;
      }
    }
    for (const WordId word : sources.members[group]) {
      for (const SlotCount& entry : counts[word]) pooled[by_target[entry.target].group] = 0;
    }
  });
}

void LexiconTrainer::Prune(float least) {
  std::vector<Row> rows(source_.words.size());
  ParallelFor(rows.size(), threads_, [&](size_t word, int) {
    for (size_t slot = starts_[word]; slot < starts_[word + 1]; ++slot) {
      const LexiconSlot& entry = slots_[slot];
      if (entry.target != kUnknownWord && entry.forward * entry.backward >= least * least) {
        rows[word].push_back(entry);
      }
    }
  });
  SetRows(std::move(rows));
}

}  // namespace weft
