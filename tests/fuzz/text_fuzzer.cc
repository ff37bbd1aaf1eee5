// The text processor from tokenising to restoring, and the metrics' tokeniser. The input is a text,
// which is read in every format, and after a form feed perhaps a glossary of "source<TAB>target"
// lines.

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "base/hash.h"
#include "base/random.h"
#include "base/utf8.h"
#include "metrics/tokenizer.h"
#include "tests/fuzz/fuzz.h"
#include "text/memory/adaptation.h"
#include "text/plural/branches.h"
#include "text/text_processor.h"
#include "text/tokens.h"

namespace weft {
namespace {

std::vector<TextProcessor> TrainFuzzProcessors() {
  const std::vector<TextPair> pairs = {
      {"_Open the file in Paris.", "_Ouvrez le fichier à Paris."},
      {"_Save \"it\" for the US, not for us!", "_Enregistrez « ça » pour l’ONU !"},
      {"_Quit: it costs $5...", "_Quitter : cela coûte 5 $…"}};
  std::vector<TextProcessor> processors;
  for (const TextSettings& settings : {TextSettings{"en", "fr", false},
                                       {"fr", "de", false},
                                       {"de", "ja", false},
                                       {"ja", "tr", false},
                                       {"tr", "ru", false},
                                       {"en", "fr", true}}) {
    // Some learn from text, and the others have only their languages' conventions.
    const auto own =
        absl::MakeConstSpan(pairs).first(processors.size() % 2 == 0 ? pairs.size() : 0);
    processors.push_back(Must(TextProcessor::Train(settings, own, {{"red boat", "Weft"}}, 1)));
  }
  return processors;
}

// Tokens are stored with spaces between them, so none may be empty or hold one.
void CheckTokens(const std::vector<std::string>& tokens, bool from_utf8) {
  const std::string joined = absl::StrJoin(tokens, " ");
  FUZZ_CHECK(SplitTokens(joined) == tokens);
  FUZZ_CHECK(!from_utf8 || IsValidUtf8(joined));
}

void CheckPrepared(const PreparedSentence& sentence, bool from_utf8) {
  FUZZ_CHECK(!sentence.tokens.empty());
  CheckTokens(sentence.tokens, from_utf8);
  int32_t end = 0;
  for (const ForcedSpan& span : sentence.forced) {
    FUZZ_CHECK(span.begin >= end && span.end > span.begin && !span.target.empty());
    end = span.end;
  }
  FUZZ_CHECK(static_cast<size_t>(end) <= sentence.tokens.size());
}

// An engine that copies its input; with `random`, one that drops, repeats and moves words too.
TranslatedSentence PlayEngine(const PreparedSentence& sentence, Random* random) {
  std::vector<int32_t> order;
  for (size_t i = 0; i < sentence.tokens.size(); ++i) {
    order.insert(order.end(), random == nullptr ? 1 : random->Below(3), i);
  }
  if (random != nullptr && random->Below(2) == 0) random->Shuffle(order);
  TranslatedSentence translation;
  for (const int32_t source : order) {
    const auto target = static_cast<int32_t>(translation.tokens.size());
    translation.tokens.push_back(sentence.tokens[source]);
    if (random == nullptr || random->Below(4) > 0) translation.links.push_back({source, target});
  }
  return translation;
}

std::string FinishWith(const TextProcessor& processor, const PreparedText& prepared, Random* random,
                       bool from_utf8) {
  std::vector<TranslatedSentence> translations;
  translations.reserve(prepared.sentences.size());
  for (const PreparedSentence& sentence : prepared.sentences) {
    translations.push_back(PlayEngine(sentence, random));
  }
  const FinishedText out = processor.Finish(prepared, translations);
  FUZZ_CHECK(CheckLinks(out.links, out.source_tokens.size(), out.target_tokens.size()).ok());
  FUZZ_CHECK(out.source_spans.size() == out.source_tokens.size() &&
             out.target_spans.size() == out.target_tokens.size());
  for (const TextSpan span : out.target_spans)
    FUZZ_CHECK(span.begin <= span.end && static_cast<size_t>(span.end) <= out.text.size());
  // The server cannot send anything else.
  for (const std::string& text :
       {out.text, absl::StrJoin(out.source_tokens, " "), absl::StrJoin(out.target_tokens, " ")}) {
    FUZZ_CHECK(!from_utf8 || IsValidUtf8(text));
  }
  return out.text;
}

// Case, spacing and punctuation may be restyled, but digits never are. Those of escapes may go.
std::string DigitsOf(absl::string_view text) {
  std::string digits = DigitsIn(text);
  std::sort(digits.begin(), digits.end());
  return digits;
}

// As if the memory held the text, with the rest of the input as its translation.
void AdaptToItself(const TextProcessor& processor, absl::string_view text,
                   absl::string_view translation, bool from_utf8) {
  AnalyzedText source;
  AnalyzedText target;
  processor.analyzer(Side::kSource).Analyze(text, source);
  processor.analyzer(Side::kTarget).Analyze(translation, target);
  const std::optional<std::string> adapted =
      AdaptTranslation(processor, nullptr, source, source, target);
  FUZZ_CHECK(!from_utf8 || IsValidUtf8(adapted.value_or("")));
}

}  // namespace

void FuzzText(absl::string_view input) {
  static const std::vector<TextProcessor> processors = TrainFuzzProcessors();
  const TextProcessor& processor = processors[TakeChoice(input, processors.size())];
  const bool utf8 = IsValidUtf8(input);
  const auto [text, glossary_file] = SplitFiles(input);
  std::vector<Term> glossary;
  for (const absl::string_view line : absl::StrSplit(glossary_file, '\n', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> sides = absl::StrSplit(line, '\t');
    glossary.push_back({sides.first, sides.second});
  }

  const std::vector<std::string> tokens = processor.TokenizeForScoring(Side::kTarget, text);
  CheckTokens(tokens, utf8);
  FUZZ_CHECK(!utf8 || IsValidUtf8(processor.Detokenize(tokens)));
  CheckTokens(MetricWords(MetricLowercase(text), MetricTokenizer::k13a), utf8);

  const bool has_escapes = absl::StrContains(text, '&') || absl::StrContains(text, "\\u");
  const std::string digits = DigitsOf(glossary.empty() && !has_escapes ? text : "");
  Random random(HashBytes(input));
  // The rest of the input also serves as a request's pattern, where it is a valid one.
  TextSyntax syntax = TextSyntax::Parse("", {std::string(glossary_file)}).value_or(TextSyntax());
  for (const TextFormat format :
       {TextFormat::kText, TextFormat::kHtml, TextFormat::kMarkdown, TextFormat::kMessageFormat}) {
    syntax.format = format;
    const PreparedText prepared = processor.Prepare(text, glossary, syntax);
    for (const PreparedSentence& sentence : prepared.sentences) CheckPrepared(sentence, utf8);
    for (Random* engine : {static_cast<Random*>(nullptr), &random}) {
      const std::string kept = DigitsOf(FinishWith(processor, prepared, engine, utf8));
      // Nothing is restored in tokenised text.
      FUZZ_CHECK((engine != nullptr && processor.settings().tokenized) ||
                 std::includes(kept.begin(), kept.end(), digits.begin(), digits.end()));
    }
  }
  if (processor.settings().tokenized) return;
  const absl::string_view translation = glossary_file.empty() ? text : glossary_file;
  AdaptToItself(processor, text, translation, utf8);
  PluralFormsIn(processor, {std::string(text), std::string(translation)});
  const PreparedText counted = processor.PrepareWithIndex(
      text, *processor.IndexGlossary({}), {}, {"", static_cast<int32_t>(random.Below(4)) - 1});
  FinishWith(processor, counted, &random, utf8);
  if (const std::optional<PluralSource> written = WriteOutPlurals(processor, counted))
    FUZZ_CHECK(!utf8 || IsValidUtf8(written->text));
}

}  // namespace weft
