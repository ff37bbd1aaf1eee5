#ifndef WEFT_CORPUS_CORPUS_BUILDER_H_
#define WEFT_CORPUS_CORPUS_BUILDER_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "corpus/corpus.h"
#include "io/line_reader.h"
#include "text/tokens.h"

namespace weft {

// Makes a Corpus a sentence at a time, with ids in order of first appearance. Not thread-safe.
class CorpusBuilder {
 public:
  CorpusBuilder() = default;

  // Adds to `start`, under the same ids.
  explicit CorpusBuilder(const Corpus& start) : words_(start.words), sentences_(start.sentences) {}

  void Add(absl::Span<const absl::string_view> tokens) {
    ids_.resize(tokens.size());
    words_.AddAll(tokens, absl::MakeSpan(ids_));
    sentences_.Add(ids_);
  }
  void Add(absl::Span<const std::string> tokens) {
    tokens_.assign(tokens.begin(), tokens.end());
    Add(tokens_);
  }

  // Tokens separated by spaces.
  void AddLine(absl::string_view line) {
    tokens_.clear();
    AppendTokens(line, tokens_);
    Add(tokens_);
  }

  const Sentences& sentences() const { return sentences_; }
  Corpus Build() && { return {words_.Build(), std::move(sentences_)}; }

 private:
  VocabularyBuilder words_;
  Sentences sentences_;
  std::vector<absl::string_view> tokens_;
  std::vector<WordId> ids_;
};

// Tokenised text, a sentence a line, empty ones too. Refuses an ARPA file, saying what it is.
absl::StatusOr<Corpus> ReadTokenizedCorpus(const std::filesystem::path& path,
                                           const InputOptions& options = {});

}  // namespace weft

#endif  // WEFT_CORPUS_CORPUS_BUILDER_H_
