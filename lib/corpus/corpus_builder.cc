#include "corpus/corpus_builder.h"

#include "base/status.h"

namespace weft {

absl::StatusOr<Corpus> ReadTokenizedCorpus(const std::filesystem::path& path,
                                           const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader,
                        LineReader::Open(path, options.With(BadLines::kSkipFew)));
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  CorpusBuilder corpus;
  while (reader.Next()) {
    if (reader.TakeFault().ok()) corpus.AddLine(reader.line());
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  return std::move(corpus).Build();
}

}  // namespace weft
