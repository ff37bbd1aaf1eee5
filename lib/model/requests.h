#ifndef WEFT_MODEL_REQUESTS_H_
#define WEFT_MODEL_REQUESTS_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/stop_token.h"
#include "check/problem.h"
#include "decode/engine.h"
#include "decode/scorer.h"
#include "nbest/named_values.h"
#include "text/alignment.h"
#include "text/text_processor.h"

// What goes into a Model's calls, and what comes out.

namespace weft {

// An engine with one of its sets of weights, under the name by which a request asks for it.
struct EngineInfo {
  std::string name;
  std::vector<NamedValues> weights;
};

struct LmInfo {
  std::string name;
  std::string form;  // word, stream, class, fullibm or mixture.
  int order = 0;
  uint64_t vocabulary_size = 0;
};

struct ModelInfo {
  std::string version;     // Hex digits that change whenever the model's content does.
  int format_version = 0;  // 0 for an ARPA file.
  TextSettings text;
  std::vector<EngineInfo> engines;  // The default first.
  std::vector<LmInfo> lms;          // The default first.
  std::vector<FeatureInfo> features;
  std::map<std::string, uint64_t> counts;  // The training corpus' counts, by name.
  uint64_t bytes = 0;
};

// What every call takes.
struct CallOptions {
  // A longer sentence is refused with RESOURCE_EXHAUSTED, never cut.
  size_t max_sentence_tokens = SIZE_MAX;
  const char* limit_name = "max-sentence-tokens";  // What the refusal calls that limit.
  StopToken stop;
};

// Another system's translation of a text.
struct TextHint {
  std::string text;
  std::optional<double> score;  // That system's score, where higher is better.
};

// What became of a hint, from the best fate to the worst. The API's HintFate has the same numbers.
enum class HintFate : uint8_t { kUnneeded = 1, kKept, kCombined, kMended, kLeftOut };

struct HintOutcome {
  HintFate fate = HintFate::kCombined;
  std::vector<ProblemKind> reasons;  // Why it was mended or left out.
};

struct TranslateOptions : CallOptions {
  std::string engine;  // Empty: the default.
  SearchSettings search;
  std::vector<NamedValues> weights;  // They replace the model's weights of the same name.
  std::vector<Term> glossary;
  TextSyntax syntax;
  bool input_is_lattice = false;  // The text is a source lattice in OpenFst's text form.
  bool want_lattice = false;
  bool with_hints = false;  // Some text will have hints.
  bool assess = true;       // Give each translation its confidence and problems.
  bool use_memory = true;   // Give the stored translation of a text or sentence that has one.
  // A text is refused with RESOURCE_EXHAUSTED before the search if it passes one of these.
  size_t max_nbest_tokens = SIZE_MAX;  // Its tokens times `nbest`, if that is above 1.
  size_t max_hint_tokens = SIZE_MAX;   // The tokens of all its hints.
};

struct Translation : FinishedText {
  std::optional<double> confidence;  // Unset if the model has no checker, and for a lattice.
  std::vector<TranslationProblem> problems;
  Segmentation segmentation;          // Empty if finishing the text added or moved tokens.
  std::vector<NamedValues> features;  // A sentence from the memory adds nothing to them.
  double total = 0;
  // The target tokens that only a hint supplied. Empty if `edited` is set.
  std::vector<int32_t> hinted_tokens;
  bool from_memory = false;  // Whether every sentence came from the memory.
};

struct TranslateResult {
  std::vector<Translation> nbest;  // Never empty; blank text gives one empty translation.
  std::string lattice;             // An OpenFst file, if asked for.
  size_t source_tokens = 0;
  size_t unknown_tokens = 0;
  std::vector<HintOutcome> hints;  // One for each that was given.
};

struct ScoreOptions : CallOptions {
  std::vector<std::string> features;  // Empty: the defaults, and any that `weights` names.
  std::vector<NamedValues> weights;   // If given, the list is reranked.
};

// A hypothesis as a caller brings it. Positions count the space-separated tokens of the texts.
struct Candidate {
  std::string text;
  std::vector<NamedValues> features;
  Segmentation segmentation;
  Links links;
};

struct ScoredCandidate {
  std::vector<double> values;  // One for each of ScoredList::features.
  bool unreachable = false;    // Some value is a stand-in; see FeatureColumn.
  double total = 0;  // With weights, the weighted sum of the candidate's own features and `values`.
};

struct ScoredList {
  std::vector<std::string> features;
  std::vector<ScoredCandidate> candidates;  // In the order given.
  std::vector<int> ranking;                 // With weights: indices, best first, ties in order.
  size_t target_tokens = 0;
};

struct LmOptions : CallOptions {
  std::string lm;  // Empty: the default.
  bool begin_sentence = true;
  bool end_sentence = true;
  bool open_spans = true;   // False: a protected span is one word in the perplexity too.
  bool want_tokens = true;  // False: totals only, which is faster.
};

struct LmQuery {
  absl::string_view text;
  absl::string_view context;  // Words before the text, not scored.
};

struct LmToken {
  std::string word;
  double log10 = 0;
  int ngram_length = 0;
  bool oov = false;
  std::string word_class;  // Empty if the LM has no classes.
};

struct LmResult {
  double log10 = 0;
  double oov_log10 = 0;      // The share of the total that is OOVs' own scores.
  uint32_t token_count = 0;  // With the sentence end, if scored.
  uint32_t oov_count = 0;
  bool has_span = false;  // A token stands for a placeholder, a URL or code.
  double perplexity = 0;  // The words inside protected spans count too. 0 without a token.
  std::vector<LmToken> tokens;
};

struct Prediction {
  std::string word;
  double log10 = 0;
  bool end_of_sentence = false;
};

}  // namespace weft

#endif  // WEFT_MODEL_REQUESTS_H_
