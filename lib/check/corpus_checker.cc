// Learning a checker from the noisy text that it is to clean.
//
// A model believes whatever it was trained on, so the pairs are divided into folds, and each fold
// is judged by a model of the others. That is not enough for noise that agrees with itself, as
// copies and a third language do. So no model is trained on those, and the second round of models
// only on the pairs that the first found sound.

#include "check/corpus_checker.h"

#include <cld2/public/compact_lang_det.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "align/training.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/parallel/map_in_order.h"
#include "base/status.h"
#include "corpus/corpus_builder.h"

namespace weft {
namespace {

constexpr size_t kFewestPairs = 500;
// Learning reads a sample of at most about this many bytes of text, and no overlong pair.
constexpr double kMostSampleBytes = 30e6;
constexpr size_t kLongestSampled = 100;
constexpr size_t kFittingPairs = 3000;
constexpr size_t kFoldsOfRounds[] = {2, 4};

// Pairs with the same source share a fold, or a repeated mistake would vouch for itself.
uint64_t FoldKey(absl::Span<const std::string> source) {
  return HashBytes(absl::StrJoin(source, " "));
}

struct NoisySample {
  ParallelCorpus corpus;
  std::vector<uint64_t> fold_keys;
};

NoisySample TakeSample(const PairSpool& pairs, const TextProcessor& text, uint64_t seed,
                       int threads) {
  double bytes = 0;
  pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t /*first*/) {
    for (const TextPair& pair : batch)
      bytes += static_cast<double>(pair.source.size() + pair.target.size());
  });
  CorpusBuilder source;
  CorpusBuilder target;
  std::vector<uint64_t> fold_keys;
  pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t first) {
    std::vector<std::pair<std::vector<std::string>, std::vector<std::string>>> tokens(batch.size());
    ParallelFor(batch.size(), threads, [&](size_t i, int /*worker*/) {
      if (Random(HashCombine(seed, first + i)).Uniform() * bytes > kMostSampleBytes) return;
      tokens[i] = {text.Tokenize(Side::kSource, batch[i].source),
                   text.Tokenize(Side::kTarget, batch[i].target)};
    });
    for (const auto& [from, to] : tokens) {
      if (from.empty() || to.empty() || std::max(from.size(), to.size()) > kLongestSampled)
        continue;
      source.Add(from);
      target.Add(to);
      fold_keys.push_back(FoldKey(from));
    }
  });
  return {{std::move(source).Build(), std::move(target).Build()}, std::move(fold_keys)};
}

std::vector<std::string> TokensOf(const Corpus& text, size_t sentence) {
  std::vector<std::string> tokens;
  for (const WordId id : text.sentences[sentence]) tokens.emplace_back(text.words.Word(id));
  return tokens;
}

// Whether each sentence is in another language than most are. CLD2 need not know the language by
// name, but if it gives no one answer for most sentences, none counts as foreign.
std::vector<bool> FindForeignSentences(const Corpus& text) {
  std::vector<CLD2::Language> languages(text.sentences.size());
  std::map<CLD2::Language, size_t> counts;
  for (size_t i = 0; i < languages.size(); ++i) {
    const std::string sentence = absl::StrJoin(TokensOf(text, i), " ");
    std::array<CLD2::Language, 3> best;
    std::array<int, 3> percent;
    std::array<double, 3> scores;
    int bytes = 0;
    int valid_bytes = 0;
    bool reliable = false;
    languages[i] = CLD2::ExtDetectLanguageSummaryCheckUTF8(
        sentence.c_str(), static_cast<int>(sentence.size()), /*is_plain_text=*/true, nullptr,
        CLD2::kCLDFlagBestEffort, best.data(), percent.data(), scores.data(), nullptr, &bytes,
        &reliable, &valid_bytes);
    ++counts[languages[i]];
  }
  std::vector<bool> foreign(languages.size());
  for (const auto& [usual, count] : counts) {
    if (usual == CLD2::UNKNOWN_LANGUAGE || 2 * count <= languages.size()) continue;
    for (size_t i = 0; i < foreign.size(); ++i) {
      foreign[i] = languages[i] != usual && languages[i] != CLD2::UNKNOWN_LANGUAGE;
    }
  }
  return foreign;
}

// Whether each pair is fit to learn from: it is no copy, and in no other language.
std::vector<bool> FindPlausiblePairs(const ParallelCorpus& corpus) {
  const std::vector<bool> foreign_source = FindForeignSentences(corpus.source);
  const std::vector<bool> foreign_target = FindForeignSentences(corpus.target);
  std::vector<bool> plausible(corpus.size());
  for (size_t i = 0; i < corpus.size(); ++i) {
    const std::vector<std::string> source = TokensOf(corpus.source, i);
    const std::vector<std::string> target = TokensOf(corpus.target, i);
    const size_t copies =
        std::count_if(target.begin(), target.end(), [&](const std::string& token) {
          return std::count(source.begin(), source.end(), token) > 0;
        });
    plausible[i] = !foreign_source[i] && !foreign_target[i] && 5 * copies < 3 * target.size();
  }
  return plausible;
}

struct FoldModel {
  SentencePair Read(const ParallelCorpus& sample, size_t i) const {
    return {{TokensOf(sample.source, i), profiles.source.words()},
            {TokensOf(sample.target, i), profiles.target.words()}};
  }

  LanguageProfiles profiles;
  WordAligner aligner;
  std::vector<size_t> held_out;  // The sample's pairs that it judges.
};

absl::StatusOr<FoldModel> TrainFold(const NoisySample& sample, const std::vector<bool>& trusted,
                                    size_t fold, size_t folds, const TextSettings& settings,
                                    int threads) {
  CorpusBuilder source;
  CorpusBuilder target;
  std::vector<size_t> held_out;
  for (size_t i = 0; i < trusted.size(); ++i) {
    if (sample.fold_keys[i] % folds == fold) {
      held_out.push_back(i);
    } else if (trusted[i]) {
      source.Add(TokensOf(sample.corpus.source, i));
      target.Add(TokensOf(sample.corpus.target, i));
    }
  }
  const ParallelCorpus corpus = {std::move(source).Build(), std::move(target).Build()};
  if (corpus.size() < kFewestPairs / 10) {
    return absl::FailedPreconditionError(
        "too few of the pairs look like translations to learn from them");
  }
  WEFT_ASSIGN_OR_RETURN(AlignedCorpus aligned, TrainAligner(corpus, {}, Communicator(threads)));
  WEFT_ASSIGN_OR_RETURN(LanguageProfiles profiles,
                        LanguageProfiles::Learn(corpus, aligned.links, settings.source_language,
                                                settings.target_language, threads));
  return FoldModel{std::move(profiles), std::move(aligned.aligner), std::move(held_out)};
}

Checker FitOnFolds(const ParallelCorpus& sample, const std::vector<FoldModel>& folds, uint64_t seed,
                   int threads) {
  std::vector<CheckerExample> examples;
  for (const FoldModel& fold : folds) {
    std::vector<SentencePair> pairs;
    for (size_t i = 0; i < fold.held_out.size(); i += 1 + sample.size() / kFittingPairs) {
      pairs.push_back(fold.Read(sample, fold.held_out[i]));
    }
    const auto some = MakeCheckerExamples(fold.profiles, fold.aligner, pairs, seed, threads);
    examples.insert(examples.end(), some.begin(), some.end());
  }
  return Checker::Fit(examples);
}

void DistrustUnsoundPairs(const ParallelCorpus& sample, const std::vector<FoldModel>& folds,
                          const Checker& checker, int threads, std::vector<bool>& trusted) {
  for (const FoldModel& fold : folds) {
    const auto is_sound = [&](size_t i, int /*worker*/) {
      const SentencePair pair = fold.Read(sample, fold.held_out[i]);
      const PairEvidence evidence =
          GatherEvidence(fold.profiles, fold.aligner, pair.source, pair.target);
      return checker.Judge(evidence).sound() ? 1 : 0;
    };
    MapInOrder(fold.held_out.size(), 256, threads, is_sound, [&](size_t i, int sound) {
      if (sound == 0) trusted[fold.held_out[i]] = false;
    });
  }
}

}  // namespace

absl::StatusOr<CorpusChecker> CorpusChecker::Learn(const PairSpool& pairs,
                                                   const TextSettings& settings, uint64_t seed,
                                                   int threads) {
  CorpusChecker result;
  WEFT_ASSIGN_OR_RETURN(result.text_, TextProcessor::Train(settings, pairs, {}, threads));
  const NoisySample sample = TakeSample(pairs, result.text_, seed, threads);
  if (sample.corpus.size() < kFewestPairs) {
    return absl::FailedPreconditionError(absl::StrCat(
        sample.corpus.size(), " usable pairs are too few to learn from: it takes ", kFewestPairs));
  }
  std::vector<bool> trusted = FindPlausiblePairs(sample.corpus);
  std::vector<FoldModel> folds;
  Checker checker;
  for (const size_t count : kFoldsOfRounds) {
    if (!folds.empty()) DistrustUnsoundPairs(sample.corpus, folds, checker, threads, trusted);
    LogInfo(absl::StrCat("Learning from ", std::count(trusted.begin(), trusted.end(), true), " of ",
                         pairs.size(), " pairs, in ", count, " folds"));
    folds.clear();
    for (size_t fold = 0; fold < count; ++fold) {
      WEFT_ASSIGN_OR_RETURN(FoldModel model,
                            TrainFold(sample, trusted, fold, count, settings, threads));
      folds.push_back(std::move(model));
    }
    checker = FitOnFolds(sample.corpus, folds, seed, threads);
  }
  for (const FoldModel& fold : folds) {
    result.folds_.emplace_back(fold.profiles, fold.aligner, checker, settings.target_language);
  }
  return result;
}

absl::StatusOr<Verdict> CorpusChecker::Check(const TextPair& pair, size_t most_tokens) const {
  const CheckedText source(text_, Side::kSource, pair.source);
  const CheckedText target(text_, Side::kTarget, pair.target);
  if (std::max(source.longest_sentence(), target.longest_sentence()) > most_tokens) {
    return absl::ResourceExhaustedError("a sentence is too long to check");
  }
  return folds_[FoldKey(source.tokens) % folds_.size()].Check(source, target);
}

}  // namespace weft
