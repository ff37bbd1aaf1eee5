#include "classes/exchange.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/random.h"
#include "classes/clustering.h"
#include "text/spelling.h"

namespace weft {
namespace {

// A pass that gains less than this, in nats per token, is the last.
constexpr double kConvergedGain = 2e-4;

// Word types that must share an ending for it to say something of their classes.
constexpr int kLeastGroupSize = 100;

// Groups each word by the closest description of its spelling that `least` words share.
SpellingGroups GroupBySpelling(const Vocabulary& words, int least, double weight) {
  absl::flat_hash_map<uint64_t, int> sharing;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    for (const uint64_t key : SpellingKeys(words.Word(word))) ++sharing[key];
  }
  SpellingGroups groups = {std::vector<uint32_t>(words.size()), weight};
  absl::flat_hash_map<uint64_t, uint32_t> numbers;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    std::vector<uint64_t> keys = SpellingKeys(words.Word(word));
    while (keys.size() > 2 && sharing[keys.back()] < least) keys.pop_back();
    groups.group_of[word] = numbers.try_emplace(keys.back(), numbers.size()).first->second;
  }
  return groups;
}

// Most frequent first, and in random order among equals.
std::vector<WordId> RankWords(absl::Span<const uint64_t> counts, uint64_t seed) {
  std::vector<WordId> ranked(counts.size() - kFirstWord);
  std::iota(ranked.begin(), ranked.end(), kFirstWord);
  Random(seed).Shuffle(ranked);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [&](WordId a, WordId b) { return counts[a] > counts[b]; });
  return ranked;
}

// All words start as `start` has them, or together. The most frequent words that have company
// then each open one of the classes that are still empty.
std::vector<ClassId> FirstClasses(absl::Span<const WordId> ranked, size_t class_count,
                                  const ClassMap* start) {
  std::vector<ClassId> classes = {kUnknownClass, kBeginClass, kEndClass};
  classes.resize(kFirstWord + ranked.size());
  std::vector<size_t> sizes(class_count);
  for (const WordId word : ranked) {
    const ClassId given = start == nullptr ? kFirstClass : start->ClassOf(word);
    classes[word] = std::clamp<ClassId>(given, kFirstClass, class_count - 1);
    ++sizes[classes[word]];
  }
  const WordId* word = ranked.begin();
  for (ClassId id = kFirstClass; id < class_count; ++id) {
    if (sizes[id] > 0) continue;
    while (sizes[classes[*word]] == 1) ++word;
    --sizes[classes[*word]];
    classes[*word] = id;
    sizes[id] = 1;
  }
  return classes;
}

// Offers every word a move, and returns the gain. The words of a block choose in parallel; their
// moves are then checked again and made one by one, so each raises the objective.
double ExchangePass(absl::Span<const WordId> ranked, int threads, Clustering& clustering,
                    Progress& progress) {
  std::vector<Clustering::Context> contexts(threads);
  std::vector<ClassId> wishes;
  double gained = 0;
  for (size_t begin = 0; begin < ranked.size(); begin += wishes.size()) {
    // A frequent word's move changes much, so their blocks are short.
    const absl::Span<const WordId> block =
        ranked.subspan(begin, std::clamp<size_t>(begin / 16, 16, 4096));
    wishes.resize(block.size());
    ParallelFor(block.size(), threads, [&](size_t i, int worker) {
      clustering.Gather(block[i], contexts[worker]);
      wishes[i] = clustering.BestClass(contexts[worker]);
    });
    for (size_t i = 0; i < block.size(); ++i) {
      const ClassId own = clustering.classes()[block[i]];
      if (wishes[i] == own || clustering.WordsIn(own) == 1) continue;
      clustering.Gather(block[i], contexts[0]);
      const double gain = clustering.Improvement(contexts[0], wishes[i]);
      if (gain < 1e-6) continue;
      clustering.Move(contexts[0], wishes[i]);
      gained += gain;
    }
    progress.Advance(block.size());
  }
  return gained;
}

// By word, the name of its class: "0" for the most frequent class, then "1", and so on.
std::vector<std::string> NameByFrequency(absl::Span<const ClassId> classes, size_t class_count,
                                         absl::Span<const uint64_t> counts) {
  std::vector<uint64_t> totals(class_count);
  std::vector<bool> seen(class_count);
  std::vector<ClassId> order;
  for (WordId word = kFirstWord; word < classes.size(); ++word) {
    if (!seen[classes[word]]) order.push_back(classes[word]);
    seen[classes[word]] = true;
    totals[classes[word]] += counts[word];
  }
  std::stable_sort(order.begin(), order.end(),
                   [&](ClassId a, ClassId b) { return totals[a] > totals[b]; });
  std::vector<size_t> ranks(class_count);
  for (size_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  std::vector<std::string> names;
  names.reserve(classes.size());
  for (const ClassId id : classes) names.push_back(absl::StrCat(ranks[id]));
  return names;
}

}  // namespace

ClassMap LearnClasses(const Corpus& corpus, const ExchangeOptions& options) {
  const std::vector<uint64_t> counts = corpus.sentences.Counts(corpus.words.size());
  const std::vector<WordId> ranked = RankWords(counts, options.seed);
  if (ranked.empty()) return {};
  if (options.classes > kMostLearntClasses) {
    LogWarning(absl::StrCat("at most ", kMostLearntClasses, " word classes are learnt"));
  }
  const size_t asked = std::clamp(options.classes, 1, kMostLearntClasses);
  const size_t class_count = kFirstClass + std::min(asked, ranked.size());

  std::vector<SpellingGroups> spellings;
  if (options.spelling_weight > 0) {
    spellings.push_back(GroupBySpelling(corpus.words, kLeastGroupSize, options.spelling_weight));
  }
  Clustering clustering(corpus, FirstClasses(ranked, class_count, options.start), class_count,
                        std::move(spellings));
  Progress progress("Clustering words", options.passes * ranked.size());
  const double enough = kConvergedGain * static_cast<double>(corpus.sentences.words().size());
  for (int pass = 0; pass < options.passes; ++pass) {
    if (ExchangePass(ranked, options.threads, clustering, progress) < enough) break;
  }

  return ClassMap::FromNames(corpus.words, counts,
                             NameByFrequency(clustering.classes(), class_count, counts));
}

}  // namespace weft
