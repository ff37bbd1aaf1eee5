#include "lm/lm_text.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/parallel/map_in_order.h"

namespace weft {

LmTextReader::LmTextReader(const TextProcessor& processor, const Corpus& start, int threads)
    : processor_(processor), threads_(threads), corpus_(start) {}

LmTextReader::LmTextReader(std::string language, int threads)
    : language_(std::move(language)), threads_(threads) {}

absl::Status LmTextReader::Read(const std::string& path, const InputOptions& input) {
  constexpr size_t kBytesToLearnFrom = 8 << 20;
  constexpr size_t kPieceBytes = 1 << 20;
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, input));
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  const size_t words_before = corpus_.sentences().words().size();
  const bool tokenized = processor_ && processor_->settings().tokenized;
  std::vector<TextPair> lines;
  size_t bytes = 0;
  while (reader.Next()) {
    if (tokenized) {
      corpus_.AddLine(reader.line());
      continue;
    }
    lines.emplace_back().target = std::string(reader.line());
    bytes += reader.line().size() + 1;
    if (bytes < (processor_ ? kPieceBytes : kBytesToLearnFrom)) continue;
    WEFT_RETURN_IF_ERROR(AddPiece(lines));
    bytes = 0;
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  if (!lines.empty()) WEFT_RETURN_IF_ERROR(AddPiece(lines));
  if (corpus_.sentences().words().size() > words_before) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(reader.name(), ": the file has no words"));
}

absl::Status LmTextReader::AddPiece(std::vector<TextPair>& lines) {
  if (!processor_) {
    WEFT_ASSIGN_OR_RETURN(processor_,
                          TextProcessor::Train({language_, language_, false}, lines, {}, threads_));
  }
  constexpr size_t kLinesPerTask = 256;
  MapInOrder(
      lines.size(), kLinesPerTask, threads_,
      [&](size_t i, int /*worker*/) {
        return processor_->Tokenize(Side::kTarget, lines[i].target);
      },
      [&](size_t /*i*/, const std::vector<std::string>& tokens) { corpus_.Add(tokens); });
  lines.clear();
  return absl::OkStatus();
}

Corpus LmTextReader::Finish() && { return std::move(corpus_).Build(); }

absl::StatusOr<Vocabulary> ReadWordList(const std::string& path, const InputOptions& input) {
  LmTextReader reader(TextProcessor(), Corpus(), 1);
  WEFT_RETURN_IF_ERROR(reader.Read(path, input));
  const Vocabulary listed = std::move(reader).Finish().words;
  VocabularyBuilder words;
  for (WordId id = kFirstWord; id < listed.size(); ++id) {
    const absl::string_view word = listed.Word(id);
    if (word != "<s>" && word != "</s>" && word != "<unk>") words.Add(word);
  }
  return words.Build();
}

Vocabulary WordsAbove(const Corpus& text, uint64_t threshold) {
  const std::vector<uint64_t> counts = text.sentences.Counts(text.words.size());
  VocabularyBuilder words;
  for (WordId id = kFirstWord; id < counts.size(); ++id) {
    if (counts[id] > threshold) words.Add(text.words.Word(id));
  }
  return words.Build();
}

Corpus WithVocabulary(const Corpus& text, const Vocabulary& words) {
  std::vector<WordId> ids(text.words.size());
  for (WordId id = kFirstWord; id < ids.size(); ++id) ids[id] = words.Find(text.words.Word(id));
  Corpus result = {words, {}};
  std::vector<WordId> sentence;
  for (size_t i = 0; i < text.sentences.size(); ++i) {
    sentence.clear();
    for (const WordId word : text.sentences[i]) sentence.push_back(ids[word]);
    result.sentences.Add(sentence);
  }
  return result;
}

}  // namespace weft
