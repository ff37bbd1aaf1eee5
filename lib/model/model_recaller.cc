#include "model/model_recaller.h"

#include <utility>

#include "align/word_aligner.h"
#include "decode/sentence.h"
#include "engines/common/loaded_parts.h"

namespace weft {

std::optional<Recaller> MakeRecaller(const LoadedParts& loaded) {
  const std::shared_ptr<const TranslationMemory> memory = loaded.Find<TranslationMemory>();
  if (memory == nullptr) return std::nullopt;
  return Recaller(loaded.text, *memory,
                  [&loaded](std::vector<std::string> from, std::vector<std::string> to) {
                    const auto aligner = loaded.Find<WordAligner>();
                    if (aligner == nullptr) return Links();
                    const Sentence source(std::move(from), loaded.source_words);
                    const Sentence target(std::move(to), loaded.target_words);
                    return aligner->Align(source.ids, target.ids, source.tokens, target.tokens);
                  });
}

}  // namespace weft
