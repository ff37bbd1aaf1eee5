#include "build/training_data.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/memory/spool.h"
#include "base/random.h"
#include "corpus/cleaning.h"
#include "corpus/corpus_builder.h"
#include "corpus/glossary.h"
#include "corpus/parallel_text.h"
#include "corpus/plausibility.h"

namespace weft {
namespace {

constexpr size_t kPairsPerHeldOutPair = 20;
constexpr size_t kMostHeldOutPairs = 1000;
constexpr size_t kFewestPairsToHoldOutFrom = 100;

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

// Prefers pairs whose source occurs once: tuning on text that training also saw would teach the
// weights to trust long phrases too much.
std::vector<bool> ChooseHeldOut(const Sentences& source, uint64_t seed) {
  std::vector<bool> held_out(source.size());
  if (source.size() < kFewestPairsToHoldOutFrom) return held_out;
  absl::flat_hash_map<uint64_t, int> copies;
  for (size_t i = 0; i < source.size(); ++i) ++copies[HashWords(source[i])];
  std::vector<size_t> order(source.size());
  std::iota(order.begin(), order.end(), 0);
  Random(seed).Shuffle(order);
  std::stable_partition(order.begin(), order.end(),
                        [&](size_t i) { return copies[HashWords(source[i])] == 1; });
  order.resize(std::min(source.size() / kPairsPerHeldOutPair, kMostHeldOutPairs));
  for (const size_t i : order) held_out[i] = true;
  return held_out;
}

absl::StatusOr<CorpusLinks> ReadUserLinks(const BuildOptions& options, size_t pairs_read,
                                          const CleanCorpus& clean) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(options.links, options.input));
  CorpusLinks::Builder all;
  absl::Status fault;
  size_t lines = 0;
  for (size_t i = 0; reader.Next(); ++lines) {
    if (!fault.ok() || i == clean.origins.size() || clean.origins[i] != lines) continue;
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

absl::StatusOr<CleanCorpus> CleanOrFail(const PairSpool& text, const TextProcessor& processor,
                                        const BuildOptions& options) {
  CleanCorpus clean = TokenizeAndClean(text, processor, options.cleaning, options.comm.threads());
  if (clean.corpus.size() > 0) return clean;
  return absl::InvalidArgumentError(absl::StrCat(absl::StrJoin(text.files(), ", "),
                                                 ": no usable sentence pairs among ", text.size(),
                                                 " read"));
}

void AddDevPair(const ParallelCorpus& from, size_t i, TrainingData& data) {
  data.dev_source.emplace_back(Spell(from.source, i), data.corpus.source.words);
  data.dev_target.emplace_back(Spell(from.target, i), data.corpus.target.words);
}

// Moves some pairs of `data.corpus` to its dev set.
void HoldOut(uint64_t seed, TrainingData& data) {
  const ParallelCorpus all = std::move(data.corpus);
  const std::vector<bool> held_out = ChooseHeldOut(all.source.sentences, seed);
  std::vector<size_t> kept;
  CorpusLinks::Builder links;
  for (size_t i = 0; i < all.size(); ++i) {
    if (held_out[i]) continue;
    kept.push_back(i);
    if (!data.links.empty()) links.Add(data.links[i]);
  }
  data.corpus = {SelectSentences(all.source, kept), SelectSentences(all.target, kept)};
  data.links = std::move(links).Build();
  const bool too_small = kept.size() == all.size();
  for (size_t i = 0; i < all.size(); ++i) {
    if (held_out[i] || too_small) AddDevPair(all, i, data);
  }
  LogInfo(too_small ? "No dev set, and too few pairs to hold any out"
                    : absl::StrCat("No dev set: holding out ", data.dev_source.size(), " pairs"));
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

absl::StatusOr<TrainingData> ReadTrainingData(const BuildOptions& options) {
  const TextSettings& settings = options.text;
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
  std::vector<Term> glossary;
  if (!options.glossary.empty()) {
    WEFT_ASSIGN_OR_RETURN(glossary, ReadGlossary(options.glossary, settings.source_language,
                                                 settings.target_language, options.input));
  }

  TrainingData data;
  data.pairs_read = text.size();
  if (options.keep_pairs && !settings.tokenized) data.pairs_to_keep = pairs;
  WEFT_ASSIGN_OR_RETURN(data.text,
                        TextProcessor::Train(settings, text, glossary, options.comm.threads()));
  WEFT_ASSIGN_OR_RETURN(CleanCorpus clean, CleanOrFail(text, data.text, options));
  if (!options.links.empty()) {
    WEFT_ASSIGN_OR_RETURN(data.links, ReadUserLinks(options, text.size(), clean));
  }
  data.corpus = std::move(clean.corpus);
  if (!options.has_dev_set()) {
    HoldOut(options.seed, data);
    return data;
  }
  WarnOfDevOverlap(text, dev_text);
  WEFT_ASSIGN_OR_RETURN(const CleanCorpus dev, CleanOrFail(dev_text, data.text, options));
  for (size_t i = 0; i < dev.corpus.size(); ++i) AddDevPair(dev.corpus, i, data);
  return data;
}

}  // namespace weft
