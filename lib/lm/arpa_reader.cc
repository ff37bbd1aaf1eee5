#include <algorithm>
#include <array>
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
#include "base/utf8.h"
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
  // The quick parser refuses what is too small or too large for a float, such as -1e-50.
  const bool read = error == std::errc() ||
                    (error == std::errc::result_out_of_range && absl::SimpleAtof(text, &value));
  if (!read || end != text.end() || std::isnan(value)) return std::nullopt;
  // No model means such numbers, and their sums could overflow.
  constexpr float kLargest = 1e30;
  if (value > kLargest) return std::nullopt;
  return value < -kLargest ? kLog10Zero : value;
}

struct BinaryLmFormat {
  absl::string_view magic;
  size_t offset;
  absl::string_view refusal;
};

constexpr std::array<BinaryLmFormat, 8> kBinaryLmFormats = {{
    {"mmap lm ", 0, "a KenLM binary file, which is not portable; give the ARPA file"},
    {"blmt", 0, "an IRSTLM binary file; convert it with compile-lm --text=yes"},
    {"Qblmt", 0, "an IRSTLM binary file; convert it with compile-lm --text=yes"},
    {"Darpa Trigram LM", 4,
     "a Sphinx binary LM; convert it to an ARPA file with sphinx_lm_convert"},
    {"Trie Language Model", 0,
     "a Sphinx binary LM; convert it to an ARPA file with sphinx_lm_convert"},
    {"SRILM_BINARY_NGRAM", 0,
     "an SRILM binary LM; convert it to an ARPA file with ngram -write-lm"},
    {"B<ConstArpaLm>", 1, "a Kaldi binary LM; give the ARPA file that it was made from"},
    {"\xD6\xFD\xB2\x7E", 0, "an OpenFst binary file; give the ARPA file that it was made from"},
}};

// Queries are UTF-8, and have their accents composed unless they find a word as they are. So each
// word has its accents composed, unless that would make two words one. A word that is not UTF-8
// keeps its bytes, written as \xNN so that a reply can hold it.
Vocabulary AsQueriesSpellThem(const Vocabulary& words, const std::string& file) {
  VocabularyBuilder respelt;
  std::vector<absl::string_view> not_utf8;
  std::string storage;
  for (WordId id = kFirstWord; id < words.size(); ++id) {
    const absl::string_view listed = words.Word(id);
    const auto takes = [&](absl::string_view word) {
      return words.Find(word) == kUnknownWord && respelt.Add(word) == id;
    };
    if (IsValidUtf8(listed)) {
      if (!takes(Normalize(listed, storage))) respelt.Add(listed);
      continue;
    }
    not_utf8.push_back(listed);
    for (std::string word = EscapeControls(listed); !takes(word);) word += '\'';
  }
  if (!not_utf8.empty()) {
    LogWarning(absl::StrCat(file, ": words that are not UTF-8, which no query will find: ",
                            not_utf8.size(), ", the first ", Quote(not_utf8.front()),
                            "; to name their encoding, compile the file with weft-train lm "
                            "--from-arpa FILE --encoding NAME --out DIR"));
  }
  return respelt.Build();
}

class ArpaReader {
 public:
  explicit ArpaReader(LineReader& reader) : reader_(reader) {}

  absl::StatusOr<WordLm> Read(NgramLayout layout, int threads) {
    WEFT_RETURN_IF_ERROR(SkipPreamble());
    WEFT_RETURN_IF_ERROR(ReadCounts());
    progress_.emplace(absl::StrCat("reading ", reader_.name()),
                      std::accumulate(counts_.begin(), counts_.end(), uint64_t{0}));
    WEFT_RETURN_IF_ERROR(ReadSection(1, [this] { return AddUnigram(); }));
    FinishUnigrams();
    for (int length = 2; length <= order(); ++length) {
      WEFT_RETURN_IF_ERROR(ReadSection(length, [this, length] { return AddNgram(length); }));
      Flush(length);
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
    if (repeats_ > 0) {
      LogWarning(absl::StrCat(
          reader_.name(), ":", first_repeat_, ": this n-gram is listed twice, with other scores",
          repeats_ > 1 ? absl::StrCat(", and so are ", repeats_ - 1, " more") : "",
          "; the scores that KenLM would use are kept"));
    }
    const NgramTable table = std::move(*builder_).Build(threads);
    WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, NgramModel::Compile(table, layout, threads));
    return WordLm(AsQueriesSpellThem(words_, reader_.name()), std::move(ngrams));
  }

 private:
  using Scores = TableBuilder::Scores;

  int order() const { return counts_.size(); }

  // Moves to the next line that is not blank. At the end the line is empty.
  bool Advance() {
    const auto is_blank = [](char c) { return c == ' ' || c == '\t' || c == '\r'; };
    for (line_ = {}; line_.empty() && reader_.Next();) {
      // At the end of a line, a vertical tab or a form feed may be a word.
      line_ = absl::StripLeadingAsciiWhitespace(reader_.line());
      while (!line_.empty() && is_blank(line_.back())) line_.remove_suffix(1);
    }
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
    const std::string start(reader_.Peek(ByteStream::kBlockBytes));
    for (const BinaryLmFormat& format : kBinaryLmFormats) {
      if (absl::StartsWith(absl::ClippedSubstr(start, format.offset), format.magic)) {
        return Refuse(absl::StrCat("this is ", format.refusal));
      }
    }
    bool binary = false;
    while (Advance()) {
      if (line_ == "\\data\\") return absl::OkStatus();
      binary = binary || absl::StrContains(line_, '\0');
      if (line_ == "iARPA" || absl::StartsWith(line_, "qARPA")) {
        return Refuse(absl::StrCat("this is IRSTLM's ", line_.substr(0, 5),
                                   " format, not ARPA; convert it with compile-lm --text=yes"));
      }
    }
    WEFT_RETURN_IF_ERROR(reader_.status());
    if (binary) return Refuse("this is binary data, not an ARPA language model");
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
      NoteRepeat(reader_.line_number());
    }
    // KenLM finds the first of a repeated n-gram, but has one place for <unk>, which it overwrites.
    if (!entry || id == kUnknownWord) entry = scores_;
    return absl::OkStatus();
  }

  void NoteRepeat(uint64_t line_number) {
    if (repeats_++ == 0) first_repeat_ = line_number;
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
    if (batch_scores_.size() == kArpaBatch) Flush(length);
    return absl::OkStatus();
  }

  void Flush(int length) {
    for (size_t first = 0; first < batch_scores_.size(); ++first) {
      const std::optional<size_t> repeat =
          builder_->Add(length, WordSpan(batch_words_).subspan(first * length),
                        absl::MakeConstSpan(batch_scores_).subspan(first));
      if (!repeat) break;
      first += *repeat;
      NoteRepeat(batch_lines_[first]);
    }
    batch_words_.clear();
    batch_scores_.clear();
    batch_lines_.clear();
  }

  LineReader& reader_;
  absl::string_view line_;
  std::vector<absl::string_view> fields_;
  Scores scores_;
  std::vector<uint64_t> counts_;
  uint64_t positive_ = 0;
  uint64_t repeats_ = 0;
  uint64_t first_repeat_ = 0;  // Its line.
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
  // To other toolkits a word is any bytes.
  InputOptions options = input.With(BadLines::kKeepBytes);
  options.normalize = false;
  WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(path, options));
  return ArpaReader(lines).Read(layout, threads);
}

}  // namespace weft
