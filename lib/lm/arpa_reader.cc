#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/progress.h"
#include "io/normalize.h"
#include "lm/arpa.h"
#include "lm/table_builder.h"

namespace weft {
namespace {

constexpr float kAbsentUnknownLog10 = -100;
constexpr size_t kArpaBatch = 64;

// Only spaces and tabs separate: other toolkits let a word hold any other character.
void SplitArpaFields(absl::string_view line, std::vector<absl::string_view>& fields) {
  fields.clear();
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  for (const char *at = line.begin(), *end = line.end();;) {
    const char* first = std::find_if_not(at, end, is_blank);
    if (first == end) return;
    at = std::find_if(first, end, is_blank);
    fields.emplace_back(first, at - first);
  }
}

std::optional<float> ParseArpaNumber(absl::string_view text) {
  absl::ConsumePrefix(&text, "+");
  float value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || std::isnan(value)) return std::nullopt;
  // No model means such numbers, and their sums could overflow.
  constexpr float kLargest = 1e30;
  if (value > kLargest) return std::nullopt;
  return value < -kLargest ? kLog10Zero : value;
}

// Queries have their accents composed, so the words must too, unless that would make two of them
// one.
Vocabulary WithComposedAccents(const Vocabulary& words) {
  VocabularyBuilder composed;
  std::string storage;
  for (WordId id = kFirstWord; id < words.size(); ++id) {
    const absl::string_view word = Normalize(words.Word(id), storage);
    if (words.Find(word) != kUnknownWord || composed.Add(word) != id) composed.Add(words.Word(id));
  }
  return composed.Build();
}

class ArpaReader {
 public:
  explicit ArpaReader(LineReader reader) : reader_(std::move(reader)) {}

  absl::StatusOr<WordLm> Read(NgramLayout layout, int threads) {
    WEFT_RETURN_IF_ERROR(SkipPreamble());
    WEFT_RETURN_IF_ERROR(ReadCounts());
    progress_.emplace(absl::StrCat("reading ", reader_.name()),
                      std::accumulate(counts_.begin(), counts_.end(), uint64_t{0}));
    WEFT_RETURN_IF_ERROR(ReadSection(1, [this] { return AddUnigram(); }));
    FinishUnigrams();
    for (int length = 2; length <= order(); ++length) {
      WEFT_RETURN_IF_ERROR(ReadSection(length, [this, length] { return AddNgram(length); }));
      WEFT_RETURN_IF_ERROR(Flush(length));
    }
    WEFT_RETURN_IF_ERROR(Expect("\\end\\"));
    // A compressed file's checksum is at its end.
    while (reader_.Next()) {
    }
    WEFT_RETURN_IF_ERROR(reader_.status());
    if (positive_ > 0) {
      LogWarning(absl::StrCat(reader_.name(), ": ", positive_,
                              " log probabilities are above 0; they are used as written"));
    }
    const NgramTable table = std::move(*builder_).Build(threads);
    WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, NgramModel::Compile(table, layout, threads));
    return WordLm(WithComposedAccents(words_), std::move(ngrams));
  }

 private:
  using Scores = TableBuilder::Scores;

  int order() const { return counts_.size(); }

  // Moves to the next line that is not blank. At the end the line is empty.
  bool Advance() {
    line_ = {};
    while (line_.empty() && reader_.Next()) line_ = absl::StripAsciiWhitespace(reader_.line());
    return !line_.empty();
  }

  absl::Status Refuse(absl::string_view cause) const {
    return absl::InvalidArgumentError(absl::StrCat(reader_.name(), ": ", cause));
  }

  absl::Status Expect(absl::string_view heading) const {
    WEFT_RETURN_IF_ERROR(reader_.status());
    if (line_ == heading) return absl::OkStatus();
    if (line_.empty()) return reader_.Error(absl::StrCat("the file ends before ", heading));
    return reader_.Error(absl::StrCat("expected ", heading, ", not ", Quote(line_)));
  }

  absl::Status SkipPreamble() {
    const absl::string_view start = reader_.Peek(8);
    if (absl::StartsWith(start, "mmap lm ")) {
      return Refuse("this is a KenLM binary file, which is not portable; give the ARPA file");
    }
    if (absl::StartsWith(start, "blmt") || absl::StartsWith(start, "Qblmt")) {
      return Refuse("this is an IRSTLM binary file; convert it with compile-lm --text=yes");
    }
    while (Advance()) {
      if (line_ == "\\data\\") return absl::OkStatus();
      if (line_ == "iARPA" || absl::StartsWith(line_, "qARPA")) {
        return Refuse(absl::StrCat("this is IRSTLM's ", line_.substr(0, 5),
                                   " format, not ARPA; convert it with compile-lm --text=yes"));
      }
    }
    WEFT_RETURN_IF_ERROR(reader_.status());
    return Refuse(reader_.line_number() == 0
                      ? "the file is empty, not an ARPA language model"
                      : "this is plain text, not an ARPA language model: it has no \\data\\ line "
                        "(weft-train lm --text makes a model from text)");
  }

  absl::Status ReadCounts() {
    while (Advance() && absl::StartsWith(line_, "ngram")) {
      const std::pair<absl::string_view, absl::string_view> sides =
          absl::StrSplit(line_.substr(5), absl::MaxSplits('=', 1));
      int length = 0;
      uint32_t count = 0;
      if (!absl::SimpleAtoi(sides.first, &length) || length != order() + 1 ||
          !absl::SimpleAtoi(sides.second, &count)) {
        return reader_.Error(
            absl::StrCat("expected \"ngram ", order() + 1, "=COUNT\", not ", Quote(line_)));
      }
      if (length > kMaxNgramOrder) {
        return reader_.Error(absl::StrCat("the highest order that is read is ", kMaxNgramOrder));
      }
      counts_.push_back(count);
    }
    return counts_.empty() ? Expect("ngram 1=COUNT") : absl::OkStatus();
  }

  // Calls add() with each line in fields_ and scores_.
  template <typename Add>
  absl::Status ReadSection(int length, Add add) {
    const uint64_t promised = counts_[length - 1];
    const std::string heading = absl::StrCat("\\", length, "-grams:");
    if (promised == 0 && line_ != heading) return absl::OkStatus();
    WEFT_RETURN_IF_ERROR(Expect(heading));
    uint64_t count = 0;
    for (; Advance() && line_[0] != '\\'; ++count) {
      WEFT_RETURN_IF_ERROR(ParseLine(length));
      WEFT_RETURN_IF_ERROR(add());
      if (count % 4096 == 4095) progress_->Advance(4096);
    }
    WEFT_RETURN_IF_ERROR(reader_.status());
    if (count == promised) return absl::OkStatus();
    return reader_.Error(absl::StrCat(line_.empty() ? "the file ends after " : "there are ", count,
                                      " ", length, "-grams, but the header says ", promised));
  }

  absl::Status ParseLine(size_t length) {
    SplitArpaFields(line_, fields_);
    if (fields_.size() != length + 1 && fields_.size() != length + 2) {
      return reader_.Error(absl::StrCat("expected a log probability, a ", length,
                                        "-gram and perhaps a backoff, not ", Quote(line_)));
    }
    const std::optional<float> log10 = ParseArpaNumber(fields_[0]);
    if (!log10) return reader_.Error(absl::StrCat(Quote(fields_[0]), " is not a log probability"));
    const std::optional<float> backoff =
        fields_.size() == length + 1 ? 0 : ParseArpaNumber(fields_.back());
    if (!backoff) return reader_.Error(absl::StrCat(Quote(fields_.back()), " is not a backoff"));
    scores_ = {*log10, *backoff};
    positive_ += *log10 > 0 ? 1 : 0;
    return absl::OkStatus();
  }

  std::optional<WordId> MarkerOf(absl::string_view word) const {
    if (word[0] != '<') return std::nullopt;
    if (word == "<s>") return kBeginSentence;
    if (word == "</s>") return kEndSentence;
    if (word == unknown_spelling_) return kUnknownWord;
    return std::nullopt;
  }

  absl::Status AddUnigram() {
    const std::optional<WordId> marker = MarkerOf(fields_[1]);
    const WordId id = marker ? *marker : new_words_.Add(fields_[1]);
    unigrams_.resize(new_words_.size());
    std::optional<Scores>& entry = unigrams_[id];
    if (entry && (entry->log10 != scores_.log10 || entry->backoff != scores_.backoff)) {
      return reader_.Error(absl::StrCat(Quote(fields_[1]), " is listed twice, with other scores"));
    }
    entry = scores_;
    return absl::OkStatus();
  }

  void FinishUnigrams() {
    words_ = new_words_.Build();
    unigrams_.resize(words_.size());
    if (const WordId capital = words_.Find("<UNK>"); !unigrams_[0] && capital != kUnknownWord) {
      unknown_spelling_ = "<UNK>";
      unigrams_[kUnknownWord] = unigrams_[capital];
      unigrams_.erase(unigrams_.begin() + capital);
      VocabularyBuilder others;
      for (WordId id = kFirstWord; id < words_.size(); ++id) {
        if (id != capital) others.Add(words_.Word(id));
      }
      words_ = others.Build();
    }
    const Scores unknown = unigrams_[kUnknownWord].value_or(Scores{kAbsentUnknownLog10, 0});
    if (!unigrams_[kUnknownWord]) {
      LogInfo(absl::StrCat(reader_.name(), " has no <unk>; an unknown word gets log10 -100"));
    }
    std::vector<Scores> scores;
    scores.reserve(unigrams_.size());
    for (const auto& entry : unigrams_) scores.push_back(entry.value_or(Scores{unknown.log10, 0}));
    if (!unigrams_[kBeginSentence]) scores[kBeginSentence].log10 = kLog10Zero;
    builder_.emplace(order(), scores);
  }

  absl::Status AddNgram(int length) {
    const size_t first = batch_words_.size();
    batch_words_.resize(first + length);
    const auto spellings = absl::MakeConstSpan(fields_).subspan(1, length);
    words_.FindAll(spellings, absl::MakeSpan(batch_words_).subspan(first));
    for (int i = 0; i < length; ++i) {
      if (batch_words_[first + i] != kUnknownWord) continue;
      const std::optional<WordId> marker = MarkerOf(spellings[i]);
      if (!marker) {
        return reader_.Error(absl::StrCat(Quote(spellings[i]), " is not among the 1-grams"));
      }
      batch_words_[first + i] = *marker;
    }
    batch_scores_.push_back(scores_);
    batch_lines_.push_back(reader_.line_number());
    return batch_scores_.size() < kArpaBatch ? absl::OkStatus() : Flush(length);
  }

  absl::Status Flush(int length) {
    if (const std::optional<size_t> twice = builder_->Add(length, batch_words_, batch_scores_)) {
      return absl::InvalidArgumentError(
          absl::StrCat(reader_.name(), ":", batch_lines_[*twice],
                       ": this n-gram is listed twice, with other scores"));
    }
    batch_words_.clear();
    batch_scores_.clear();
    batch_lines_.clear();
    return absl::OkStatus();
  }

  LineReader reader_;
  absl::string_view line_;
  std::vector<absl::string_view> fields_;
  Scores scores_;
  std::vector<uint64_t> counts_;
  uint64_t positive_ = 0;
  std::optional<Progress> progress_;

  absl::string_view unknown_spelling_ = "<unk>";
  VocabularyBuilder new_words_;
  std::vector<std::optional<Scores>> unigrams_;
  Vocabulary words_;

  std::optional<TableBuilder> builder_;
  std::vector<WordId> batch_words_;
  std::vector<Scores> batch_scores_;
  std::vector<uint64_t> batch_lines_;
};

}  // namespace

absl::StatusOr<WordLm> ReadArpa(const std::filesystem::path& path, NgramLayout layout, int threads,
                                const InputOptions& input) {
  InputOptions options = input;
  options.normalize = false;
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
  return ArpaReader(std::move(reader)).Read(layout, threads);
}

}  // namespace weft
