#ifndef WEFT_LM_LM_TEXT_H_
#define WEFT_LM_LM_TEXT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "corpus/corpus.h"
#include "io/line_reader.h"
#include "text/text_processor.h"

namespace weft {

// Turns files with a sentence a line into ids, a piece at a time, so that the text is never held.
// In tokenised text, <s> and </s> around a sentence are its marks and <unk> is the unknown word, as
// they are to SRILM.
class LmTextReader {
 public:
  // Tokenises as `processor` does the target side, and adds to `start` under the same ids.
  LmTextReader(const TextProcessor& processor, const Corpus& start, int threads);

  // For ordinary text in `language`. Its casing is learnt from the first million words or so.
  LmTextReader(std::string language, int threads);

  // Fails, saying what the file is, for a language model or a file without words. With a
  // `field`, the file is JSON Lines, and each line of that field is a sentence.
  absl::Status Read(const std::string& path, const InputOptions& input,
                    const std::string& field = "");

  // After a Read().
  const TextProcessor& processor() const { return *processor_; }
  Corpus Finish() &&;

 private:
  absl::Status AddPiece(std::vector<TextPair>& lines);
  void AddTokenizedLine(absl::string_view line);
  void AddMarkedTokens();
  void AddTokens();
  void NoteMarks(const std::string& file);

  std::string language_;
  std::optional<TextProcessor> processor_;
  int threads_;
  VocabularyBuilder words_;
  Sentences sentences_;
  std::vector<absl::string_view> tokens_;
  std::vector<WordId> ids_;

  // In the current file.
  uint64_t sentence_marks_ = 0;
  uint64_t inner_marks_ = 0;
  uint64_t unknown_marks_ = 0;
};

// The words that `text` has more than `threshold` times.
Vocabulary WordsAbove(const Corpus& text, uint64_t threshold);

// The same text under the ids of `words`, with <unk> for the others.
Corpus WithVocabulary(const Corpus& text, const Vocabulary& words);

}  // namespace weft

#endif  // WEFT_LM_LM_TEXT_H_
