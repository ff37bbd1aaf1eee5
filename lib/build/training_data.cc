#include "build/training_data.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/memory/spool.h"
#include "base/random.h"
#include "build/stored_pairs.h"
#include "corpus/cleaning.h"
#include "corpus/corpus_builder.h"
#include "corpus/glossary.h"
#include "corpus/parallel_text.h"
#include "corpus/plausibility.h"
#include "text/tokenize/characters.h"
#include "tune/engine_tuner.h"

namespace weft {
namespace {

constexpr size_t kPairsPerHeldOutPair = 20;
constexpr size_t kMostHeldOutPairs = 1000;
constexpr size_t kFewestPairsToHoldOutFrom = 100;
// A build prunes much of what it has seen only once.
constexpr int kCopiesOfACorrection = 3;

uint64_t HashWords(WordSpan words) {
  return HashBytes({reinterpret_cast<const char*>(words.data()), words.size() * sizeof(WordId)});
}

std::vector<std::string> Spell(const Corpus& corpus, size_t sentence) {
  std::vector<std::string> tokens;
  for (const WordId id : corpus.sentences[sentence]) tokens.emplace_back(corpus.words.Word(id));
  return tokens;
}

// The chosen sentences under a vocabulary of only their words.
Corpus SelectSentences(const Corpus& corpus, const std::vector<size_t>& chosen) {
  CorpusBuilder selected;
  std::vector<absl::string_view> tokens;
  for (const size_t i : chosen) {
    tokens.clear();
    for (const WordId id : corpus.sentences[i]) tokens.push_back(corpus.words.Word(id));
    selected.Add(tokens);
  }
  return std::move(selected).Build();
}

enum class PairUse : uint8_t { kTraining, kDev, kNone };

// Chooses among the first `candidates` pairs. Tuning on text that training also saw would teach the
// weights to trust long phrases too much. So it prefers pairs whose source occurs once, and any
// other takes its copies out of training, as long as that costs no more than a tenth of the pairs.
std::vector<PairUse> ChooseHeldOut(const Sentences& source, size_t candidates, uint64_t seed) {
  std::vector<PairUse> uses(source.size(), PairUse::kTraining);
  if (candidates < kFewestPairsToHoldOutFrom) return uses;
  absl::flat_hash_map<uint64_t, size_t> copies;
  for (size_t i = 0; i < candidates; ++i) ++copies[HashWords(source[i])];
  for (size_t i = candidates; i < source.size(); ++i) copies[HashWords(source[i])] = SIZE_MAX;
  std::vector<size_t> order(candidates);
  std::iota(order.begin(), order.end(), 0);
  Random(seed).Shuffle(order);
  std::stable_partition(order.begin(), order.end(),
                        [&](size_t i) { return copies[HashWords(source[i])] == 1; });
  const size_t wanted = std::min(candidates / kPairsPerHeldOutPair, kMostHeldOutPairs);
  size_t spare = candidates / 10;
  absl::flat_hash_set<uint64_t> chosen;
  for (const size_t i : order) {
    const uint64_t hash = HashWords(source[i]);
    if (chosen.contains(hash)) {
      uses[i] = PairUse::kNone;
    } else if (chosen.size() < wanted && copies[hash] <= spare) {
      chosen.insert(hash);
      spare -= copies[hash];
      uses[i] = PairUse::kDev;
    }
  }
  return uses;
}

// The pairs of `text` that `keep` accepts, and then `corrections`.
absl::StatusOr<std::shared_ptr<const PairSpool>> SelectPairs(
    const PairSpool& text, const std::vector<bool>& keep,
    const std::vector<TextPair>& corrections = {}) {
  auto selected = std::make_shared<PairSpool>(text.folder());
  const auto add = [&](const TextPair& pair, uint32_t line) {
    selected->AddSource(pair.source, line);
    selected->AddTarget(pair.target);
  };
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t index) {
    for (const TextPair& pair : pairs) {
      while (selected->files().size() <= pair.file)
        selected->AddFile(text.files()[selected->files().size()]);
      if (keep[index++]) add(pair, pair.line);
    }
  });
  if (!corrections.empty()) selected->AddFile("the model's corrections");
  for (int copy = 0; copy < kCopiesOfACorrection; ++copy) {
    for (size_t i = 0; i < corrections.size(); ++i) add(corrections[i], i + 1);
  }
  WEFT_RETURN_IF_ERROR(selected->Close());
  return selected;
}

// The same without a copy, if nothing changes.
absl::StatusOr<std::shared_ptr<const PairSpool>> SelectPairs(
    const std::shared_ptr<const PairSpool>& text, const std::vector<bool>& keep,
    const std::vector<TextPair>& corrections = {}) {
  if (corrections.empty() && std::count(keep.begin(), keep.end(), false) == 0) return text;
  return SelectPairs(*text, keep, corrections);
}

// Which pairs of the corpus go where.
struct PairChoice {
  std::vector<bool> for_memory;
  // Not those whose source has a correction. They stay in the memory, and come back if the
  // correction is forgotten.
  std::vector<bool> for_training;
};

PairChoice ChoosePairs(const PairSpool& text, const std::vector<bool>& out_of_step,
                       const Inheritance& inherited) {
  absl::flat_hash_set<absl::string_view> corrected;
  for (const TextPair& pair : inherited.corrections) corrected.insert(TrimSpace(pair.source));
  PairChoice choice;
  size_t forgotten = 0;
  std::string first_forgotten;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t index) {
    for (const TextPair& pair : pairs) {
      const bool is_forgotten = IsForgotten(inherited.forgotten, pair.source, pair.target);
      if (is_forgotten && forgotten++ == 0) first_forgotten = text.Place(pair, index);
      choice.for_memory.push_back(!out_of_step[index++] && !is_forgotten);
      choice.for_training.push_back(choice.for_memory.back() &&
                                    !corrected.contains(TrimSpace(pair.source)));
    }
  });
  if (forgotten > 0) {
    LogInfo(absl::StrCat("skipped ", forgotten, " of ", text.size(),
                         " pairs that the model was told to forget, the first at ", first_forgotten,
                         "; --drop forgotten takes them again"));
  }
  return choice;
}

absl::StatusOr<std::vector<Term>> ChooseGlossary(const BuildOptions& options,
                                                 const Inheritance& inherited) {
  WEFT_ASSIGN_OR_RETURN(std::vector<Term> terms,
                        ReadGlossary(options.glossary, options.text.source_language,
                                     options.text.target_language, options.input));
  terms.insert(terms.end(), inherited.glossary.begin(), inherited.glossary.end());
  return terms;
}

absl::StatusOr<CorpusLinks> ReadUserLinks(const BuildOptions& options,
                                          const std::vector<bool>& used, const CleanCorpus& clean) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(options.links, options.input));
  CorpusLinks::Builder all;
  absl::Status fault;
  size_t lines = 0;
  const size_t pairs_read = used.size();
  for (size_t i = 0, origin = 0; reader.Next(); ++lines) {
    if (!fault.ok() || i == clean.origins.size() || !used[lines] || clean.origins[i] != origin++)
      continue;
    const absl::StatusOr<Links> links = ParseLinks(reader.line());
    const absl::Status status = !links.ok()
                                    ? links.status()
                                    : CheckLinks(*links, clean.corpus.source.sentences[i].size(),
                                                 clean.corpus.target.sentences[i].size());
    status.ok() ? all.Add(*links) : fault.Update(reader.Error(status.message()));
    ++i;
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  // A lost line is the likelier cause of links that do not fit, so it is told first.
  if (lines != pairs_read) {
    return absl::InvalidArgumentError(absl::StrCat(
        options.links, " has ", lines, " lines, and the corpus has ", pairs_read, " pairs"));
  }
  WEFT_RETURN_IF_ERROR(fault);
  return std::move(all).Build();
}

absl::Status NoUsablePairs(const PairSpool& text) {
  return absl::InvalidArgumentError(absl::StrCat(absl::StrJoin(text.files(), ", "),
                                                 ": no usable sentence pairs among ", text.size(),
                                                 " read"));
}

void AddDevPair(const ParallelCorpus& from, size_t i, TrainingData& data) {
  data.dev_source.emplace_back(Spell(from.source, i), data.corpus.source.words);
  data.dev_target.emplace_back(Spell(from.target, i), data.corpus.target.words);
}

// Moves some of the first `candidates` pairs of `data.corpus` to its dev set.
void HoldOut(size_t candidates, uint64_t seed, TrainingData& data) {
  const ParallelCorpus all = std::move(data.corpus);
  const std::vector<PairUse> uses = ChooseHeldOut(all.source.sentences, candidates, seed);
  std::vector<size_t> kept;
  CorpusLinks::Builder links;
  for (size_t i = 0; i < all.size(); ++i) {
    if (uses[i] != PairUse::kTraining) continue;
    kept.push_back(i);
    if (!data.links.empty()) links.Add(data.links[i]);
  }
  data.corpus = {SelectSentences(all.source, kept), SelectSentences(all.target, kept)};
  data.links = std::move(links).Build();
  data.dev_is_training = kept.size() == all.size();
  for (size_t i = 0; i < all.size() && data.dev_source.size() < kMostHeldOutPairs; ++i) {
    if (uses[i] == PairUse::kDev || data.dev_is_training) AddDevPair(all, i, data);
  }
  LogInfo(data.dev_is_training
              ? "No dev set, and too few pairs to hold any out"
              : absl::StrCat("No dev set: holding out ", data.dev_source.size(), " pairs"));
}

// Adds the pairs of the user's dev set that are not training text, unless that leaves too few.
absl::Status AddDevSet(const PairSpool& dev_text, const PairSpool& training,
                       const BuildOptions& options, TrainingData& data) {
  const CleanCorpus dev =
      TokenizeAndClean(dev_text, data.text, options.cleaning, options.comm.threads());
  if (dev.corpus.size() == 0) return NoUsablePairs(dev_text);
  const std::vector<bool> overlap = FindDevOverlap(training, dev_text);
  std::vector<size_t> unseen;
  for (size_t i = 0; i < dev.corpus.size(); ++i) {
    if (!overlap[dev.origins[i]]) unseen.push_back(i);
  }
  if (unseen.size() < std::min<size_t>(kFewestDevPairs, dev.corpus.size())) return absl::OkStatus();
  for (const size_t i : unseen) AddDevPair(dev.corpus, i, data);
  return absl::OkStatus();
}

}  // namespace

uint64_t TrainingData::Fingerprint() const {
  uint64_t hash = 0;
  for (const Corpus* side : {&corpus.source, &corpus.target}) {
    for (WordId id = 0; id < side->words.size(); ++id) {
      hash = HashCombine(hash, HashBytes(side->words.Word(id)));
    }
    for (size_t i = 0; i < corpus.size(); ++i) {
      hash = HashCombine(hash, HashWords(side->sentences[i]));
    }
  }
  for (const auto* side : {&dev_source, &dev_target}) {
    for (const Sentence& sentence : *side) {
      hash = HashCombine(hash, HashBytes(absl::StrJoin(sentence.tokens, " ")));
    }
  }
  for (size_t i = 0; i < links.size(); ++i) {
    hash = HashCombine(hash, HashBytes(FormatLinks(links[i])));
  }
  return hash | 1;
}

absl::StatusOr<TrainingData> ReadTrainingData(const BuildOptions& options,
                                              const Inheritance& inherited) {
  const int threads = options.comm.threads();
  TextSettings settings = options.text;
  settings.placeholders = inherited.placeholders;
  const std::filesystem::path folder = SpillFolderFor(options.out);
  const auto read = [&](const std::string& source, const std::string& target,
                        const std::vector<std::string>& paths) {
    return SpoolCorpus(
        {source, target, paths, settings.source_language, settings.target_language, options.input},
        folder);
  };
  WEFT_ASSIGN_OR_RETURN(PairSpool spool, read(options.source, options.target, options.corpus));
  const auto pairs = std::make_shared<const PairSpool>(std::move(spool));
  const PairSpool& text = *pairs;
  WEFT_RETURN_IF_ERROR(CheckIsParallelText(text, settings));
  WEFT_ASSIGN_OR_RETURN(const PairSpool dev_text,
                        read(options.dev_source, options.dev_target, options.dev_corpus));
  WEFT_ASSIGN_OR_RETURN(const std::vector<Term> glossary, ChooseGlossary(options, inherited));

  const PairChoice choice = ChoosePairs(
      text, options.cleaning.check_step ? FindPairsOutOfStep(text) : std::vector<bool>(text.size()),
      inherited);
  // Their order must not depend on when they were made, or equal text would seem to differ.
  std::vector<TextPair> corrections = inherited.corrections;
  std::sort(corrections.begin(), corrections.end(),
            [](const TextPair& a, const TextPair& b) { return a.source < b.source; });
  WEFT_ASSIGN_OR_RETURN(const auto training, SelectPairs(pairs, choice.for_training, corrections));

  TrainingData data;
  data.pairs_read = text.size();
  WEFT_ASSIGN_OR_RETURN(data.text, TextProcessor::Train(settings, *training, glossary, threads));
  CleaningOptions cleaning = options.cleaning;
  cleaning.check_step = false;
  CleanCorpus clean = TokenizeAndClean(*training, data.text, cleaning, threads);
  if (clean.corpus.size() == 0) return NoUsablePairs(text);
  if (!options.links.empty()) {
    WEFT_ASSIGN_OR_RETURN(data.links, ReadUserLinks(options, choice.for_training, clean));
  }
  if (options.keep_pairs.value_or(inherited.keep_pairs) && !settings.tokenized) {
    WEFT_ASSIGN_OR_RETURN(data.pairs_to_keep, SelectPairs(pairs, choice.for_memory));
    FindBrokenPlaceholders(*data.pairs_to_keep, data.text, threads);  // To name them.
  }
  data.corpus = std::move(clean.corpus);
  if (options.has_dev_set()) WEFT_RETURN_IF_ERROR(AddDevSet(dev_text, *training, options, data));
  if (data.dev_source.empty()) {
    const size_t first_correction = training->size() - kCopiesOfACorrection * corrections.size();
    HoldOut(std::lower_bound(clean.origins.begin(), clean.origins.end(), first_correction) -
                clean.origins.begin(),
            options.seed, data);
  }
  return data;
}

}  // namespace weft
