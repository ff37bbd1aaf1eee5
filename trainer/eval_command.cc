#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "cli/json.h"
#include "decode/weights_file.h"
#include "io/normalize.h"
#include "metrics/analysis.h"
#include "nbest/references.h"
#include "text/stemmer.h"
#include "trainer/commands.h"
#include "trainer/list_flags.h"

namespace weft {
namespace {

struct EvalFlags {
  std::string input = "-";
  std::vector<std::string> references;
  std::vector<std::string> metrics = {"bleu"};
  std::string tokenize;
  bool lowercase = false;
  std::string language;
  std::string nbest;
  std::string weights;
  bool keep_subwords = false;
  int per_sentence = 0;
  bool sentence_level = false;
  std::string baseline;
  RandomizationOptions randomization;
  bool json = false;
  InputOptions text;
};

// The hypotheses of each sentence, at least one. The first is the one to score.
using EvalLists = std::vector<std::vector<std::string>>;

// A figure beside the score.
struct EvalFigure {
  std::string key;
  std::string label;
  double value = 0;
};

// Unset for a metric that compares characters.
std::optional<MetricTokenizer> TokenizerOf(const std::string& metric, const EvalFlags& flags) {
  if (absl::StartsWith(metric, "chrf")) return std::nullopt;
  if (metric == "ter") return MetricTokenizer::kNone;
  if (!flags.tokenize.empty()) return MetricTokenizersByName().at(flags.tokenize);
  if (metric == "word-accuracy") return MetricTokenizer::kNone;
  const bool chinese = flags.language.substr(0, flags.language.find_first_of("-_")) == "zh";
  return chinese ? MetricTokenizer::kZh : MetricTokenizer::k13a;
}

absl::StatusOr<std::unique_ptr<Metric>> MetricCalled(const std::string& name,
                                                     const EvalFlags& flags) {
  const std::optional<MetricTokenizer> tokenizer = TokenizerOf(name, flags);
  if (!tokenizer) return MakeChrf(flags.lowercase, /*word_order=*/name == "chrf++" ? 2 : 0);
  if (name == "ter") return MakeTer();
  WordOptions words;
  words.lowercase = flags.lowercase;
  words.tokenizer = *tokenizer;
  if (name == "word-accuracy") return MakeWordAccuracy(words);
  if (name == "stem-bleu") {
    if (flags.language.empty()) return UsageError("--metric stem-bleu needs --language");
    const absl::StatusOr<Stemmer> stemmer = Stemmer::Create(flags.language);
    if (!stemmer.ok()) return UsageError(stemmer.status().message());
    words.stem = [stemmer = *stemmer](absl::string_view word) { return stemmer.Stem(word); };
    words.stem_language = flags.language;
  }
  return MakeBleu(words);
}

absl::StatusOr<EvalLists> ReadSystemOutput(const std::string& path, const References& references,
                                           const EvalFlags& flags) {
  InputOptions input = flags.text;
  input.normalize = false;  // As sacreBLEU has it.
  WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(path, input));
  EvalLists lists;
  while (lines.Next()) lists.push_back({std::string(lines.line())});
  WEFT_RETURN_IF_ERROR(lines.status());
  WEFT_RETURN_IF_ERROR(references.CheckLineCount(lines.name(), lists.size()));
  return lists;
}

// With weights, the hypothesis that they rank first is moved to the front.
absl::StatusOr<EvalLists> ReadEvalLists(const References& references, const EvalFlags& flags) {
  Weights weights;
  if (!flags.weights.empty()) {
    WEFT_ASSIGN_OR_RETURN(weights, ReadWeights(flags.weights));
  }
  NBestOptions options = references.ForLists({flags.text.encoding, !flags.keep_subwords});
  options.per_sentence = flags.per_sentence;
  WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(flags.nbest, options));
  EvalLists lists(references.sentences.size());
  std::vector<double> best(lists.size());
  bool unchecked = !flags.weights.empty();
  WEFT_RETURN_IF_ERROR(ForEachList(reader, references, [&](std::vector<NBestEntry>& entries) {
    if (std::exchange(unchecked, false)) {
      WEFT_RETURN_IF_ERROR(
          Annotate(CheckWeightsFit(entries.front(), {}, weights.entries()), flags.weights));
    }
    for (NBestEntry& entry : entries) {
      for (NamedValues& implied : ImpliedFeatures(entry))
        entry.features.push_back(std::move(implied));
      const absl::StatusOr<double> total = weights.Total(entry.features);
      if (!total.ok()) return reader.Error(entry.line_number, total.status().message());
      std::vector<std::string>& list = lists[entry.id];
      list.push_back(std::move(entry.target.text));
      const double rank = std::isfinite(*total) ? *total : -HUGE_VAL;
      if (list.size() > 1 && rank <= best[entry.id]) continue;
      best[entry.id] = rank;
      list.front().swap(list.back());
    }
    return absl::OkStatus();
  }));
  for (std::vector<std::string>& list : lists) {
    if (list.empty()) list.emplace_back();
  }
  return lists;
}

void WarnIfTokenizedTwice(const EvalLists& lists, const EvalFlags& flags) {
  const bool bleu =
      std::any_of(flags.metrics.begin(), flags.metrics.end(),
                  [](const std::string& name) { return absl::EndsWith(name, "bleu"); });
  const size_t tokenized = std::count_if(lists.begin(), lists.end(), [](const auto& list) {
    return absl::EndsWith(absl::StripTrailingAsciiWhitespace(list.front()), " .");
  });
  if (bleu && flags.tokenize.empty() && tokenized >= 10 && 2 * tokenized > lists.size()) {
    LogWarning("the text looks tokenised; --tokenize none scores its tokens as they are");
  }
}

void WarnIfUnsegmented(const EvalLists& lists, const References& references,
                       const EvalFlags& flags) {
  for (const std::string& metric : flags.metrics) {
    const std::optional<MetricTokenizer> tokenizer = TokenizerOf(metric, flags);
    if (!tokenizer) continue;
    auto better = TokenizerForUnsegmented(FirstOfEach(references.sentences), *tokenizer);
    if (!better) better = TokenizerForUnsegmented(FirstOfEach(lists), *tokenizer);
    if (!better) continue;
    LogWarning(absl::StrCat(
        "the text is unsegmented, so ", metric, " takes whole clauses for words and means little; ",
        metric == "ter" ? "segment it" : "give --tokenize " + MetricTokenizerName(*better),
        ", or use --metric chrf"));
  }
}

bool ManyHavePieces(const std::vector<std::vector<std::string>>& sentences) {
  const size_t count = std::count_if(sentences.begin(), sentences.end(), [](const auto& texts) {
    return JoinSubwords(texts.front(), /*join=*/true, /*keep_hyphens=*/true).had_pieces;
  });
  return 4 * count > sentences.size();
}

void WarnIfInPieces(const EvalLists& lists, const References& references) {
  const bool in_output = ManyHavePieces(lists);
  if (in_output == ManyHavePieces(references.sentences)) return;
  LogWarning(in_output
                 ? "only the output is in subwords; join them first, as --nbest FILE "
                   "--per-sentence 1 does"
                 : absl::StrCat("only ", references.name, " is in subwords; join them first"));
}

bool HasDecomposedAccents(const std::vector<std::vector<std::string>>& sentences) {
  return std::any_of(sentences.begin(), sentences.end(), [](const std::vector<std::string>& texts) {
    return Normalize(texts.front()) != texts.front();
  });
}

void WarnIfAccentsDiffer(const EvalLists& lists, const References& references) {
  const bool in_output = HasDecomposedAccents(lists);
  if (in_output == HasDecomposedAccents(references.sentences)) return;
  LogWarning(absl::StrCat("only ", in_output ? "the output" : references.name,
                          " has text that is not in Unicode's composed form (NFC); as in "
                          "sacreBLEU, the two forms of an accent do not match"));
}

std::vector<std::vector<MetricStats>> CompareLists(const Metric& metric, const EvalLists& lists,
                                                   const References& references, int threads) {
  std::vector<std::vector<MetricStats>> stats(lists.size());
  ParallelFor(lists.size(), threads, [&](size_t s, int /*worker*/) {
    stats[s] = metric.Compare(lists[s], references.sentences[s]);
  });
  return stats;
}

// Each sentence's chosen statistics; without choices, its first.
std::vector<MetricStats> ChosenStats(const std::vector<std::vector<MetricStats>>& lists,
                                     const std::vector<size_t>& choices = {}) {
  std::vector<MetricStats> chosen;
  chosen.reserve(lists.size());
  for (size_t s = 0; s < lists.size(); ++s)
    chosen.push_back(lists[s][choices.empty() ? 0 : choices[s]]);
  return chosen;
}

std::string FormatEvaluation(const std::string& name, const Metric& metric,
                             const MetricStats& stats, const std::vector<EvalFigure>& figures,
                             const EvalFlags& flags) {
  const std::string signature =
      absl::StrCat("nrefs:", flags.references.size(), "|", metric.Signature());
  if (flags.json) {
    std::string text = absl::StrFormat(R"({"metric": "%s", "score": %.4f, "signature": %s)", name,
                                       metric.Score(stats), JsonString(signature));
    for (const EvalFigure& figure : figures) {
      absl::StrAppendFormat(&text, R"(, "%s": %.4f)", figure.key, figure.value);
    }
    return text + "}\n";
  }
  const std::string details = metric.Details(stats);
  std::string text = absl::StrFormat("%s %.4f (%s%s%s)\n", name, metric.Score(stats), details,
                                     details.empty() ? "" : "; ", signature);
  for (const EvalFigure& figure : figures) {
    absl::StrAppendFormat(&text, "  %s %.4f\n", figure.label, figure.value);
  }
  return text;
}

std::string Evaluate(const std::string& name, const Metric& metric, const References& references,
                     const EvalLists& lists, const EvalLists& baseline, const EvalFlags& flags) {
  const int threads = flags.randomization.threads;
  const auto score = [&](const std::vector<MetricStats>& s) { return metric.Score(SumOfStats(s)); };
  const auto stats = CompareLists(metric, lists, references, threads);
  const std::vector<MetricStats> first = ChosenStats(stats);
  std::vector<EvalFigure> figures;
  if (!flags.nbest.empty()) {
    const auto oracle = [&](Oracle kind) {
      return score(ChosenStats(stats, ChooseOracle(metric, stats, kind)));
    };
    figures.push_back({"oracle_best", "oracle best", oracle(Oracle::kBest)});
    figures.push_back({"oracle_worst", "oracle worst", oracle(Oracle::kWorst)});
  }
  if (!baseline.empty()) {
    const auto other = ChosenStats(CompareLists(metric, baseline, references, threads));
    figures.push_back({"baseline", "baseline", score(other)});
    figures.push_back(
        {"p_value", "p-value", RandomizationPValue(metric, first, other, flags.randomization)});
  }
  return FormatEvaluation(name, metric, SumOfStats(first), figures, flags);
}

// A line for each sentence, with a score for each metric.
std::string EvaluateSentences(const std::vector<std::unique_ptr<Metric>>& metrics,
                              const References& references, const EvalLists& lists,
                              const EvalFlags& flags) {
  std::vector<std::vector<std::string>> rows(lists.size());
  ParallelFor(lists.size(), flags.randomization.threads, [&](size_t s, int /*worker*/) {
    for (size_t m = 0; m < metrics.size(); ++m) {
      const MetricStats stats = metrics[m]->Compare({lists[s].front()}, references.sentences[s])[0];
      rows[s].push_back(absl::StrFormat("%s%.4f",
                                        flags.json ? JsonString(flags.metrics[m]) + ": " : "",
                                        metrics[m]->SentenceScore(stats)));
    }
  });
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    text += flags.json ? "{" + absl::StrJoin(row, ", ") + "}\n" : absl::StrJoin(row, "\t") + "\n";
  }
  return text;
}

absl::Status RunEval(const EvalFlags& flags) {
  std::vector<std::unique_ptr<Metric>> metrics;
  for (const std::string& name : flags.metrics) {
    WEFT_ASSIGN_OR_RETURN(metrics.emplace_back(), MetricCalled(name, flags));
  }
  WEFT_ASSIGN_OR_RETURN(const References references,
                        References::Read(flags.references, flags.text.encoding));
  WEFT_ASSIGN_OR_RETURN(const EvalLists lists,
                        flags.nbest.empty() ? ReadSystemOutput(flags.input, references, flags)
                                            : ReadEvalLists(references, flags));
  EvalLists baseline;
  if (!flags.baseline.empty()) {
    WEFT_ASSIGN_OR_RETURN(baseline, ReadSystemOutput(flags.baseline, references, flags));
  }
  WarnIfTokenizedTwice(lists, flags);
  WarnIfUnsegmented(lists, references, flags);
  WarnIfInPieces(lists, references);
  WarnIfAccentsDiffer(lists, references);
  if (flags.sentence_level)
    return WriteFile("-", EvaluateSentences(metrics, references, lists, flags));
  std::string report;
  for (size_t i = 0; i < metrics.size(); ++i) {
    report += Evaluate(flags.metrics[i], *metrics[i], references, lists, baseline, flags);
  }
  return WriteFile("-", report);
}

}  // namespace

void AddEvalCommand(Command program) {
  const auto flags = std::make_shared<EvalFlags>();
  const Command eval = program.Subcommand("eval", "Score translations against references");
  const Flag input =
      eval.Add("input,--input", &flags->input, "Translations, one a line; - is standard input")
          .Shown("FILE");
  eval.Add("--reference", &flags->references, "A file for each reference").Required().Shown("FILE");
  eval.Add("--metric", &flags->metrics, "One or more, separated by commas")
      .CommaSeparated()
      .OneValueEach()
      .OneOf({"bleu", "chrf", "chrf++", "ter", "word-accuracy", "stem-bleu"});
  AddTokenizeFlag(eval, &flags->tokenize,
                  "How BLEU (default 13a) and word accuracy (default none) find words");
  eval.Add("--lowercase", &flags->lowercase, "Ignore case, as TER and stem BLEU always do");
  eval.Add("--language", &flags->language,
           "For stem-bleu's stemmer, such as ru; zh makes --tokenize zh the default")
      .Shown("L");
  const Flag nbest =
      eval.Add("--nbest", &flags->nbest, "Score an n-best list, and its oracle best and worst")
          .Shown("FILE")
          .Excludes(input);
  eval.Add("--weights", &flags->weights, "Rerank the list by these weights first")
      .Shown("FILE")
      .Needs(nbest);
  eval.Add("--keep-subwords", &flags->keep_subwords, "Do not join the list's subwords")
      .Needs(nbest);
  AddPerSentenceFlag(eval, &flags->per_sentence).Needs(nbest);
  const Flag baseline = eval.Add("--baseline", &flags->baseline,
                                 "Another output: test whether the difference is real")
                            .Shown("FILE");
  eval.Add("--trials", &flags->randomization.trials, "Trials of approximate randomisation")
      .Range(1, 1e9)
      .Needs(baseline);
  eval.Add("--seed", &flags->randomization.seed, "Seeds the trials");
  eval.Add("--sentence-level", &flags->sentence_level, "Print each sentence's scores, between tabs")
      .Excludes(baseline);
  eval.Add("--json", &flags->json, "Print a JSON object for each metric, or each sentence");
  AddThreadsFlag(eval, &flags->randomization.threads);
  AddEncodingFlag(eval, &flags->text);
  eval.Footer("Example:\n  weft-train eval --reference test.fr --metric bleu,chrf < output.fr");
  eval.Action([flags] { return RunEval(*flags); });
}

}  // namespace weft
