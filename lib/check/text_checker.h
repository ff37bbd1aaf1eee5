#ifndef WEFT_CHECK_TEXT_CHECKER_H_
#define WEFT_CHECK_TEXT_CHECKER_H_

#include <memory>
#include <string>
#include <vector>

#include "check/checker.h"
#include "text/text_processor.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// One side of a pair, cut into the model's tokens and into sentences.
struct CheckedText {
  // `text` is as the user wrote it, and must outlive this.
  CheckedText(const TextProcessor& processor, Side side, absl::string_view text);
  // The same for a source that was prepared from `text`, which also gives its glossary terms.
  CheckedText(const TextProcessor& processor, const PreparedText& prepared, absl::string_view text);

  size_t longest_sentence() const;

  absl::string_view text;
  std::shared_ptr<const AnalyzedText> analyzed;
  std::vector<std::string> tokens;
  std::vector<ByteRange> places;  // Of the tokens, in `text`.
  std::vector<size_t> sentence_ends;
  std::vector<ForcedSpan> terms;
};

struct TextVerdict : Verdict {
  PairEvidence evidence;  // Of a long text, the mean of its pieces' clues.
};

// Checks ordinary text: its words by a Checker, and its placeholders, tags and terms exactly.
// Immutable, thread-safe and cheap to copy.
class TextChecker {
 public:
  TextChecker(LanguageProfiles profiles, WordAligner aligner, Checker checker,
              const std::string& target_language,
              std::shared_ptr<const TaughtWords> taught = nullptr);

  // The problems' spans count the code points of the texts.
  TextVerdict Check(const CheckedText& source, const CheckedText& target) const;

  // Judges the words of one sentence pair. The problems' spans count tokens.
  TextVerdict CheckSentence(const Sentence& source, const Sentence& target) const;

 private:
  void JudgeWords(const CheckedText& source, const CheckedText& target, TextVerdict& verdict) const;
  std::vector<ForcedSpan> FindMissingTerms(const CheckedText& source,
                                           const CheckedText& target) const;

  LanguageProfiles profiles_;
  WordAligner aligner_;
  Checker checker_;
  std::string target_language_;
  std::shared_ptr<const TaughtWords> taught_;
};

}  // namespace weft

#endif  // WEFT_CHECK_TEXT_CHECKER_H_
