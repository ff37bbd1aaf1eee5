#include "model/source_text.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "corpus/corpus_links.h"
#include "engines/common/aligner_component.h"
#include "engines/common/loaded_parts.h"
#include "text/memory/recaller.h"

namespace weft {
namespace {

// Format 1 had no memory, and so no way to ask that the corpus be left out.
bool ShowsItsCorpus(const Model& model) {
  if (model.loaded().Find<HasForgottenPairs>() != nullptr) return false;
  const auto memory = model.loaded().Find<TranslationMemory>();
  return model.info().format_version == 1 || (memory != nullptr && memory->pairs);
}

}  // namespace

// Words are numbered as they first appear, so the vocabulary opens with the first training
// sentence, less its repeated words. That sentence's links show where it ends.
std::string ExampleSource(const Model& model) {
  constexpr size_t kMostWords = 12;
  const LoadedParts& loaded = model.loaded();
  if (!ShowsItsCorpus(model)) return "";
  CorpusLinks links;
  if (const auto packed = loaded.Find<PackedLinks>())
    links = CorpusLinks::Load(packed->part, 1).value_or(links);
  size_t length = links.empty() ? kMostWords : 1;
  if (!links.empty()) {
    for (const Link link : links[0]) length = std::max<size_t>(length, link.source + 1);
  }
  length = std::min({length, kMostWords, loaded.source_words.size() - kFirstWord});
  std::vector<std::string> words;
  for (WordId id = kFirstWord; id < kFirstWord + length; ++id) {
    const std::string word(loaded.source_words.Word(id));
    // A stand-in for a number or a placeholder does not read back as itself.
    if (loaded.text.Tokenize(Side::kSource, word) == std::vector{word}) words.push_back(word);
    if (word == "." || word == "?" || word == "!") break;
  }
  if (loaded.text.settings().tokenized) return absl::StrJoin(words, " ");
  std::string text;
  for (const std::string& word : words) {
    const bool attached = text.empty() || word.find_first_of(".,?!:;)'") == 0 || text.back() == '(';
    text += attached ? word : " " + word;
  }
  if (!text.empty()) text[0] = absl::ascii_toupper(text[0]);
  return text;
}

double KnownShare(const Model& model, Side side, absl::Span<const std::string> texts) {
  constexpr size_t kSampleBytes = 2000;
  std::string sample;
  for (size_t i = 0; i < texts.size() && sample.size() < kSampleBytes; ++i) {
    sample += texts[i].substr(0, kSampleBytes) + " ";
  }
  const LoadedParts& loaded = model.loaded();
  const Vocabulary& words = side == Side::kSource ? loaded.source_words : loaded.target_words;
  const std::vector<WordId> ids = words.FindAll(loaded.text.Tokenize(side, sample));
  const auto unknown = static_cast<double>(std::count(ids.begin(), ids.end(), kUnknownWord));
  return ids.empty() ? 0 : 1 - unknown / static_cast<double>(ids.size());
}

}  // namespace weft
