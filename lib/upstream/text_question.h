#ifndef WEFT_UPSTREAM_TEXT_QUESTION_H_
#define WEFT_UPSTREAM_TEXT_QUESTION_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "model/model.h"
#include "upstream/masked_sentence.h"
#include "upstream/upstream.h"

namespace weft {

// What an upstream gave for one text.
struct UpstreamHints {
  UpstreamOutcome outcome = UpstreamOutcome::kNotNeeded;
  std::vector<TextHint> hints;  // Each is for the whole text, with a line for each sentence.
};

// What to ask an upstream about one text, and how its answers become hints. A sentence is not asked
// if it has no word, or if the model's memory translates it.
class TextQuestion {
 public:
  TextQuestion() = default;
  TextQuestion(const Model& model, const PreparedText& text, bool use_memory);

  // The number of sentences to ask.
  size_t size() const { return size_; }

  void AppendSentences(std::vector<std::string>& sentences) const;

  // `answers` has one for each sentence that was asked.
  UpstreamHints Read(absl::Span<const UpstreamAnswer> answers) const;

 private:
  struct Piece {
    std::optional<MaskedSentence> asked;
    std::string known;  // The translation of a sentence that is not asked.
  };

  std::vector<Piece> pieces_;
  size_t size_ = 0;
};

// Asks about several texts at once, as Upstream::Ask() does. `done` gets each text's answers.
void AskAboutTexts(Upstream& upstream, const Model& model, absl::Span<const TextQuestion> questions,
                   const StopToken& stop,
                   std::function<void(std::vector<std::vector<UpstreamAnswer>>)> done);

}  // namespace weft

#endif  // WEFT_UPSTREAM_TEXT_QUESTION_H_
