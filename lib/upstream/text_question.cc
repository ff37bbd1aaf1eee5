#include "upstream/text_question.h"

#include <algorithm>
#include <iterator>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "model/model_recaller.h"
#include "text/restore/layout.h"
#include "text/tokenize/subflows.h"

namespace weft {
namespace {

bool HasWord(absl::Span<const Token> tokens) {
  return std::any_of(tokens.begin(), tokens.end(), [](const Token& token) {
    return token.kind == TokenKind::kWord || token.kind == TokenKind::kUnspaced;
  });
}

}  // namespace

TextQuestion::TextQuestion(const Model& model, const PreparedText& text, bool use_memory) {
  std::vector<std::shared_ptr<const FinishedText>> recalled;
  const std::optional<Recaller> recaller = MakeRecaller(model.loaded());
  if (use_memory && recaller) recalled = recaller->RecallSentences(text);
  recalled.resize(text.sentences.size());
  const auto add = [&](absl::Span<const Token> tokens) {
    const FinishedText* stored = recalled[pieces_.size()].get();
    Piece& piece = pieces_.emplace_back();
    MaskedSentence masked(tokens);
    if (stored == nullptr && HasWord(tokens)) {
      piece.asked = std::move(masked);
      ++size_;
    } else {
      piece.known = stored != nullptr ? stored->text : masked.Unmask(masked.text());
    }
  };
  if (text.layout != nullptr) {
    text.layout->ForEachSentence([&](const TextLayout& /*part*/, const SentenceLayout& sentence) {
      std::vector<Token> tokens(sentence.tokens.begin(), sentence.tokens.end());
      // A hint is read as a text of its own, where "#" is no placeholder, and where a message would
      // bring its untranslated branches.
      for (Token& token : tokens) {
        if (token.kind == TokenKind::kSpan &&
            (token.surface == "#" || IcuMessageLength(token.surface) > 0))
          token.surface = "{0}";
      }
      // With a number for the count, the upstream can tell which plural form is wanted.
      std::string number;
      if (const auto& count = text.sentences[pieces_.size()].count) {
        tokens[count->position].surface = number = absl::StrCat(count->sample);
        tokens[count->position].kind = TokenKind::kNumber;
      }
      add(tokens);
    });
    return;
  }
  for (const PreparedSentence& sentence : text.sentences) {
    std::vector<Token> tokens;
    tokens.reserve(sentence.tokens.size());
    for (const std::string& word : sentence.tokens) tokens.push_back({"", word, " "});
    add(tokens);
  }
}

void TextQuestion::AppendSentences(std::vector<std::string>& sentences) const {
  for (const Piece& piece : pieces_) {
    if (piece.asked) sentences.push_back(piece.asked->text());
  }
}

UpstreamHints TextQuestion::Read(absl::Span<const UpstreamAnswer> answers) const {
  if (answers.empty()) return {};
  UpstreamHints result = {UpstreamOutcome::kAnswered, {}};
  size_t ranks = 0;
  for (const UpstreamAnswer& answer : answers) {
    ranks = std::max(ranks, answer.texts.size());
    if (answer.texts.empty()) result.outcome = UpstreamOutcome::kPartlyAnswered;
  }
  if (ranks == 0) return {answers.front().outcome, {}};
  result.hints.resize(ranks);
  for (size_t rank = 0; rank < ranks; ++rank) {
    std::string& hint = result.hints[rank].text;
    auto answer = answers.begin();
    for (const Piece& piece : pieces_) {
      std::string line = piece.known;
      if (piece.asked) {
        const std::vector<std::string>& texts = (answer++)->texts;
        if (!texts.empty()) line = piece.asked->Unmask(texts[rank < texts.size() ? rank : 0]);
      }
      absl::StrAppend(&hint, &piece == pieces_.data() ? "" : "\n", line);
    }
  }
  return result;
}

void AskAboutTexts(Upstream& upstream, const Model& model, absl::Span<const TextQuestion> questions,
                   const StopToken& stop,
                   std::function<void(std::vector<std::vector<UpstreamAnswer>>)> done) {
  std::vector<std::string> sentences;
  std::vector<size_t> sizes;
  for (const TextQuestion& question : questions) {
    question.AppendSentences(sentences);
    sizes.push_back(question.size());
  }
  const TextSettings& settings = model.info().text;
  upstream.Ask({settings.source_language, settings.target_language}, std::move(sentences), stop,
               [sizes = std::move(sizes), done = std::move(done)](std::vector<UpstreamAnswer> all) {
                 std::vector<std::vector<UpstreamAnswer>> by_text;
                 by_text.reserve(sizes.size());
                 auto next = std::make_move_iterator(all.begin());
                 for (const size_t size : sizes) {
                   by_text.emplace_back(next, next + size);
                   next += size;
                 }
                 done(std::move(by_text));
               });
}

}  // namespace weft
