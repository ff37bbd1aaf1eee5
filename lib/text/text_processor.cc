#include "text/text_processor.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "io/normalize.h"
#include "text/restore/finish.h"
#include "text/restore/layout.h"
#include "text/stored_terms.h"
#include "text/tokenize/analyzer.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/term_index.h"
#include "text/tokenize/typography.h"
#include "text/tokens.h"

namespace weft {
namespace {

// No valid pattern holds it.
constexpr char kPatternSeparator[] = "\xFF";

// "$1" is money if translators often reword it, and a placeholder if they copy it.
bool HasDollarAmounts(const PairSpool& pairs) {
  size_t copied = 0;
  size_t reworded = 0;
  const auto count = [&](absl::string_view text, absl::string_view translation) {
    const size_t at = text.find('$');
    if (at == absl::string_view::npos || !IsDigit(CharacterAt(text, at + 1).code)) return;
    ++(absl::StrContains(translation, text.substr(at, 2)) ? copied : reworded);
  };
  pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t /*first*/) {
    for (const TextPair& pair : batch) {
      count(pair.source, pair.target);
      count(pair.target, pair.source);
    }
  });
  return reworded > copied / 2;
}

std::string UndoMosesEscapes(absl::string_view text) {
  return absl::StrReplaceAll(text, {{"&amp;", "&"},
                                    {"&#124;", "|"},
                                    {"&lt;", "<"},
                                    {"&gt;", ">"},
                                    {"&apos;", "'"},
                                    {"&quot;", "\""},
                                    {"&#91;", "["},
                                    {"&#93;", "]"},
                                    {" @-@ ", "-"}});
}

std::vector<std::string> TokenTexts(absl::Span<const Token> tokens) {
  std::vector<std::string> texts;
  texts.reserve(tokens.size());
  for (const Token& token : tokens) texts.push_back(token.text);
  return texts;
}

// Of the text, and then of each subflow. Spans count bytes.
void AppendSpannedTokens(const AnalyzedText& text, size_t offset, bool with_spans,
                         SpannedTokens& out) {
  for (const Token& token : text.tokens) {
    out.tokens.push_back(token.text);
    if (with_spans) out.spans.push_back(ByteSpan(text.Place(token), offset));
  }
  for (const AnalyzedText::Subflow& subflow : text.subflows) {
    AppendSpannedTokens(*subflow.text, offset + subflow.range.begin, with_spans, out);
  }
}

ForcedSpan ForcedSpanOf(const Constraint& constraint) {
  ForcedSpan span = {constraint.begin, constraint.end, {}, constraint.inflection};
  for (const Constraint::Word& word : constraint.target) span.target.push_back(word.token);
  return span;
}

}  // namespace

absl::StatusOr<TextSyntax> TextSyntax::Parse(absl::string_view format,
                                             absl::Span<const std::string> placeholders) {
  constexpr std::array<absl::string_view, 4> kNames = {"text", "html", "markdown", "messageformat"};
  const auto* name = std::find(kNames.begin(), kNames.end(), format.empty() ? kNames[0] : format);
  if (name == kNames.end()) {
    return absl::InvalidArgumentError(
        absl::StrCat("format is text or html, markdown or messageformat, not ", Quote(format)));
  }
  TextSyntax syntax = {static_cast<TextFormat>(name - kNames.begin())};
  if (placeholders.empty()) return syntax;
  WEFT_ASSIGN_OR_RETURN(SpanRules rules, SpanRules::CompileBounded(placeholders));
  syntax.placeholders = std::make_shared<SpanRules>(std::move(rules));
  return syntax;
}

class TextProcessor::Impl {
 public:
  explicit Impl(TextSettings given) : settings(std::move(given)) {
    source.tokenized = target.tokenized = settings.tokenized;
    source.language = Language::Of(settings.source_language);
    target.language = Language::Of(settings.target_language);
    target.inflection = Inflection(target.language.code);
    if (settings.tokenized) return;
    source.numbers = NumberStyle::Of(settings.source_language);
    target.numbers = NumberStyle::Of(settings.target_language);
  }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;

  absl::Status CompilePlaceholders() {
    WEFT_ASSIGN_OR_RETURN(source.span_rules, SpanRules::Compile(settings.placeholders));
    target.span_rules = source.span_rules;
    return absl::OkStatus();
  }

  // What gives the tokens that the model was trained on, and so must give those that it scores.
  const Analyzer& AsTrained(Side side) const {
    if (without_markup) return (*without_markup)[side == Side::kSource ? 0 : 1];
    return side == Side::kSource ? source : target;
  }

  void Learn(const PairSpool& pairs, int threads) {
    source.accelerator_marks = target.accelerator_marks = LearnAcceleratorMarks(pairs);
    source.dollar_amounts = target.dollar_amounts = HasDollarAmounts(pairs);
    struct Counts {
      Truecaser::Counts source_cases;
      Truecaser::Counts target_cases;
      Typography::Counts typography;
    };
    constexpr size_t kTask = 128;
    std::vector<Counts> counts(std::max(1, threads));
    Progress progress("learning case and spacing", pairs.size());
    pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t /*first*/) {
      ParallelFor((batch.size() + kTask - 1) / kTask, counts.size(), [&](size_t task, int worker) {
        AnalyzedText text;
        for (const TextPair& pair : batch.subspan(task * kTask, kTask)) {
          source.Analyze(pair.source, text);
          counts[worker].source_cases.Add(text.tokens, pair.target);
          target.Analyze(pair.target, text);
          counts[worker].target_cases.Add(text.tokens, pair.source);
          counts[worker].typography.Add(text.tokens);
        }
      });
      progress.Advance(batch.size());
    });
    Counts& sum = counts.front();
    for (size_t i = 1; i < counts.size(); ++i) {
      sum.source_cases.Merge(counts[i].source_cases);
      sum.target_cases.Merge(counts[i].target_cases);
      sum.typography.Merge(counts[i].typography);
    }
    source.truecaser = Truecaser::Learn(sum.source_cases, source.language);
    target.truecaser = Truecaser::Learn(sum.target_cases, target.language);
    typography = Typography::Learn(sum.typography, target.language);
  }

  absl::Status LoadLearnt(const PartReader& part) {
    WEFT_ASSIGN_OR_RETURN(source.accelerator_marks, part.GetString("accelerator_marks"));
    WEFT_ASSIGN_OR_RETURN(source.dollar_amounts, part.GetValue<uint8_t>("dollar_amounts"));
    target.accelerator_marks = source.accelerator_marks;
    target.dollar_amounts = source.dollar_amounts;
    WEFT_ASSIGN_OR_RETURN(source.truecaser, Truecaser::Load(part.Scope("source_case")));
    WEFT_ASSIGN_OR_RETURN(target.truecaser, Truecaser::Load(part.Scope("target_case")));
    WEFT_ASSIGN_OR_RETURN(typography, Typography::Load(part.Scope("typography"), target.language));
    source.joins_gershayim = target.joins_gershayim = part.Has("joins_gershayim");
    WEFT_ASSIGN_OR_RETURN(const auto reads_markup, part.GetValue<uint8_t>("reads_markup"));
    if (reads_markup == 0) {
      // Such a model translates as well without markup among its tokens, but knows no "'n".
      source.language.elided_words = target.language.elided_words = "";
      without_markup = {source, target};
      for (Analyzer& analyzer : *without_markup) analyzer.reads_markup = false;
    }
    return CompilePlaceholders().ok() ? absl::OkStatus() : part.Damaged("placeholders");
  }

  void SaveLearnt(const PartWriter& part) const {
    part.PutValue<uint8_t>("reads_markup", !without_markup);
    if (source.joins_gershayim) part.PutValue<uint8_t>("joins_gershayim", 1);
    part.Put("placeholders", absl::StrJoin(settings.placeholders, kPatternSeparator));
    part.Put("accelerator_marks", source.accelerator_marks);
    part.PutValue<uint8_t>("dollar_amounts", source.dollar_amounts);
    source.truecaser.Save(part.Scope("source_case"));
    target.truecaser.Save(part.Scope("target_case"));
    typography.Save(part.Scope("typography"));
  }

  void SetGlossary(std::vector<Term> glossary) {
    terms = std::move(glossary);
    term_index = TermIndex(terms, source);
  }

  const TextSettings settings;
  Analyzer source;
  Analyzer target;
  // Set if the model was trained on tokens that ignore markup: the analyzers that gave those.
  std::optional<std::array<Analyzer, 2>> without_markup;
  Typography typography;
  std::vector<Term> terms;
  TermIndex term_index;
};

TextProcessor::TextProcessor() : impl_(std::make_shared<Impl>(TextSettings{"", "", true})) {}

absl::StatusOr<TextProcessor> TextProcessor::Train(const TextSettings& settings,
                                                   absl::Span<const TextPair> pairs,
                                                   absl::Span<const Term> glossary, int threads) {
  return Train(settings, PairSpool::Of(pairs), glossary, threads);
}

absl::StatusOr<TextProcessor> TextProcessor::Train(const TextSettings& settings,
                                                   const PairSpool& pairs,
                                                   absl::Span<const Term> glossary, int threads) {
  for (const Term& term : glossary) {
    if (!TrimSpace(term.source).empty() && !TrimSpace(term.target).empty()) continue;
    return absl::InvalidArgumentError(absl::StrCat("the glossary's term ", Quote(term.source),
                                                   " = ", Quote(term.target),
                                                   " has an empty side"));
  }
  auto impl = std::make_shared<Impl>(settings);
  WEFT_RETURN_IF_ERROR(impl->CompilePlaceholders());
  if (!settings.tokenized) impl->Learn(pairs, threads);
  impl->SetGlossary({glossary.begin(), glossary.end()});
  TextProcessor processor;
  processor.impl_ = std::move(impl);
  return processor;
}

absl::StatusOr<TextProcessor> TextProcessor::Load(const PartReader& part) {
  TextSettings settings;
  WEFT_ASSIGN_OR_RETURN(settings.source_language, part.GetString("source_language"));
  WEFT_ASSIGN_OR_RETURN(settings.target_language, part.GetString("target_language"));
  WEFT_ASSIGN_OR_RETURN(settings.tokenized, part.GetValue<uint8_t>("tokenized"));
  if (part.Has("placeholders")) {
    WEFT_ASSIGN_OR_RETURN(const std::string patterns, part.GetString("placeholders"));
    settings.placeholders = absl::StrSplit(patterns, kPatternSeparator, absl::SkipEmpty());
  }
  auto impl = std::make_shared<Impl>(settings);
  if (!settings.tokenized) WEFT_RETURN_IF_ERROR(impl->LoadLearnt(part));
  WEFT_ASSIGN_OR_RETURN(std::vector<Term> terms, LoadTerms(part.Scope(kGlossaryScope)));
  impl->SetGlossary(std::move(terms));
  TextProcessor processor;
  processor.impl_ = std::move(impl);
  return processor;
}

void TextProcessor::Save(const PartWriter& part) const {
  part.Put("source_language", settings().source_language);
  part.Put("target_language", settings().target_language);
  part.PutValue<uint8_t>("tokenized", settings().tokenized);
  if (!settings().tokenized) impl_->SaveLearnt(part);
  SaveTerms(impl_->terms, part.Scope(kGlossaryScope));
}

const TextSettings& TextProcessor::settings() const { return impl_->settings; }

std::vector<std::string> TextProcessor::Tokenize(Side side, absl::string_view text) const {
  if (settings().tokenized) {
    std::string storage;
    return SplitTokens(Normalize(text, storage));
  }
  AnalyzedText analyzed;
  impl_->AsTrained(side).Analyze(text, analyzed);
  SpannedTokens result;
  result.tokens.reserve(analyzed.tokens.size());
  AppendSpannedTokens(analyzed, 0, false, result);
  return std::move(result.tokens);
}

const Analyzer& TextProcessor::analyzer(Side side) const {
  return side == Side::kSource ? impl_->source : impl_->target;
}

SpannedTokens TextProcessor::TokenizeWithSpans(Side side, absl::string_view text) const {
  AnalyzedText analyzed;
  impl_->AsTrained(side).Analyze(text, analyzed);
  SpannedTokens result;
  AppendSpannedTokens(analyzed, 0, true, result);
  CountCodePoints(text, result.spans);
  return result;
}

std::vector<std::string> TextProcessor::TokenizeForScoring(Side side,
                                                           absl::string_view text) const {
  if (settings().tokenized || text.find_first_of("&@") == absl::string_view::npos) {
    return Tokenize(side, text);
  }
  return Tokenize(side, UndoMosesEscapes(text));
}

void TextProcessor::AppendForScoring(Side side, absl::string_view text, TokenBatch& batch) const {
  if (!settings().tokenized) {
    text = batch.storage.emplace_front(absl::StrJoin(TokenizeForScoring(side, text), " "));
  } else if (std::string storage; Normalize(text, storage).data() != text.data()) {
    text = batch.storage.emplace_front(std::move(storage));
  }
  AppendTokens(text, batch.tokens);
}

PreparedText TextProcessor::Prepare(absl::string_view text, absl::Span<const Term> glossary,
                                    const TextSyntax& syntax) const {
  return PrepareWithIndex(text, TermIndex(glossary, impl_->source), syntax);
}

std::shared_ptr<const TermIndex> TextProcessor::IndexGlossary(
    absl::Span<const Term> glossary) const {
  return std::make_shared<TermIndex>(glossary, impl_->source);
}

PreparedText TextProcessor::PrepareWithIndex(absl::string_view text, const TermIndex& glossary,
                                             const TextSyntax& syntax) const {
  const auto analyzed = std::make_shared<AnalyzedText>();
  TextContext context;
  context.syntax = syntax;
  impl_->source.Analyze(text, *analyzed, context);
  auto layout = std::make_shared<TextLayout>(analyzed, glossary, impl_->term_index, impl_->source,
                                             impl_->target);
  PreparedText prepared;
  layout->ForEachSentence([&](const TextLayout& /*part*/, const SentenceLayout& sentence) {
    PreparedSentence& own = prepared.sentences.emplace_back();
    own.tokens = TokenTexts(sentence.tokens);
    for (const Constraint& constraint : sentence.constraints)
      own.forced.push_back(ForcedSpanOf(constraint));
  });
  if (!settings().tokenized) {
    prepared.layout = std::move(layout);
    return prepared;
  }
  prepared.spans.reserve(analyzed->tokens.size());
  for (const Token& token : analyzed->tokens)
    prepared.spans.push_back(ByteSpan(analyzed->Place(token)));
  CountCodePoints(text, prepared.spans);
  return prepared;
}

FinishedText TextProcessor::Finish(const PreparedText& source,
                                   absl::Span<const TranslatedSentence> translations) const {
  if (source.layout != nullptr) {
    return FinishText(*source.layout, translations,
                      {impl_->source, impl_->target, impl_->typography});
  }
  FinishedText finished = FinishTokens(source.sentences, translations);
  finished.source_spans = source.spans;
  if (!settings().tokenized) {
    finished.text = Detokenize(finished.target_tokens);
    finished.target_spans.clear();
  }
  return finished;
}

std::string TextProcessor::Detokenize(absl::Span<const std::string> tokens) const {
  if (settings().tokenized) return absl::StrJoin(tokens, " ");
  return JoinTokens(tokens, impl_->typography, impl_->target.language.code);
}

}  // namespace weft
