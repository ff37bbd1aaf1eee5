#include "lm/lm_text.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/log.h"
#include "base/parallel/map_in_order.h"
#include "io/json_field.h"
#include "io/normalize.h"
#include "lm/lm_tokens.h"
#include "text/tokens.h"

namespace weft {

LmTextReader::LmTextReader(const TextProcessor& processor, const Corpus& start, int threads)
    : processor_(processor), threads_(threads), words_(start.words), sentences_(start.sentences) {}

LmTextReader::LmTextReader(std::string language, int threads)
    : language_(std::move(language)), threads_(threads) {}

absl::Status LmTextReader::Read(const std::string& path, const InputOptions& input,
                                const std::string& field) {
  constexpr size_t kBytesToLearnFrom = 8 << 20;
  constexpr size_t kPieceBytes = 1 << 20;
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, input.With(BadLines::kSkipFew)));
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  const size_t words_before = sentences_.words().size();
  const bool tokenized = processor_ && processor_->settings().tokenized;
  std::vector<TextPair> lines;
  size_t bytes = 0;
  const auto add = [&](absl::string_view line) {
    if (tokenized) {
      AddTokenizedLine(line);
      return absl::OkStatus();
    }
    lines.emplace_back().target = std::string(line);
    bytes += line.size() + 1;
    if (bytes < (processor_ ? kPieceBytes : kBytesToLearnFrom)) return absl::OkStatus();
    bytes = 0;
    return AddPiece(lines);
  };
  while (reader.Next()) {
    if (!reader.TakeFault().ok()) continue;
    if (field.empty()) {
      WEFT_RETURN_IF_ERROR(RefuseJsonLines(reader));
      WEFT_RETURN_IF_ERROR(add(reader.line()));
      continue;
    }
    WEFT_ASSIGN_OR_RETURN(const std::string text, ReadJsonField(reader, field));
    const std::string composed(Normalize(text));
    for (const absl::string_view line : absl::StrSplit(composed, '\n', absl::SkipWhitespace())) {
      WEFT_RETURN_IF_ERROR(add(line));
    }
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  NoteMarks(reader.name());
  if (!lines.empty()) WEFT_RETURN_IF_ERROR(AddPiece(lines));
  if (sentences_.words().size() > words_before) return absl::OkStatus();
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
      [&](size_t /*i*/, const std::vector<std::string>& tokens) {
        tokens_.assign(tokens.begin(), tokens.end());
        AddTokens();
      });
  lines.clear();
  return absl::OkStatus();
}

void LmTextReader::AddTokens() {
  ids_.resize(tokens_.size());
  words_.AddAll(tokens_, absl::MakeSpan(ids_));
  sentences_.Add(ids_);
}

void LmTextReader::AddTokenizedLine(absl::string_view line) {
  tokens_.clear();
  AppendTokens(line, tokens_);
  absl::StrContains(line, '<') ? AddMarkedTokens() : AddTokens();
}

void LmTextReader::AddMarkedTokens() {
  ids_.clear();
  for (size_t i = 0; i < tokens_.size(); ++i) {
    const absl::string_view token = tokens_[i];
    if (const std::optional<WordId> mark = SentenceMarkAt(tokens_, i)) {
      ++sentence_marks_;
      if (mark == kBeginSentence && i > 0) sentences_.Add(std::exchange(ids_, {}));
    } else if (token == kBeginMark || token == kEndMark) {
      ++inner_marks_;
      ids_.push_back(words_.Add(EscapedMark(token)));
    } else if (token == "<unk>" || token == "<UNK>") {
      ++unknown_marks_;
      ids_.push_back(kUnknownWord);
    } else {
      ids_.push_back(words_.Add(token));
    }
  }
  sentences_.Add(ids_);
}

void LmTextReader::NoteMarks(const std::string& file) {
  const auto note = [&](uint64_t& count, absl::string_view meaning) {
    if (count > 0) LogInfo(absl::StrCat(file, ": ", meaning, ": ", std::exchange(count, 0)));
  };
  note(sentence_marks_, "<s> and </s> that are read as a sentence's start and end, not as words");
  note(inner_marks_,
       "<s> and </s> inside a sentence, which become the words &lt;s&gt; and &lt;/s&gt;");
  note(unknown_marks_, "<unk> that are read as the unknown word");
}

Corpus LmTextReader::Finish() && { return {words_.Build(), std::move(sentences_)}; }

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
