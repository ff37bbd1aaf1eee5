#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "base/utf8.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/language_names.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/plural_forms.h"
#include "io/encoding.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

struct CatalogMessage {
  std::vector<std::string> sources;  // The singular, and perhaps the plural.
  std::vector<std::string> targets;  // One for each plural form.
  std::optional<std::string> context;
  bool fuzzy = false;
  uint64_t line = 0;  // In an MO file, its number.
};

// The word after `name` in a catalogue's header.
std::string HeaderField(absl::string_view header, absl::string_view name) {
  const size_t at = header.find(name);
  if (at == absl::string_view::npos) return "";
  header.remove_prefix(at + name.size());
  header.remove_prefix(std::min(header.size(), header.find_first_not_of(' ')));
  return std::string(header.substr(0, header.find_first_of(" \\\r\n\";")));
}

std::string HeaderCharset(absl::string_view header) {
  const size_t at = std::min(header.size(), header.find("Content-Type:"));
  const std::string charset = HeaderField(header.substr(at), "charset=");
  return charset == "CHARSET" ? "" : charset;  // As a template has it.
}

// Makes pairs of messages, in the direction that the header's language calls for.
class CatalogPairs {
 public:
  explicit CatalogPairs(PairSink& sink) : sink_(sink) { forms_.SetLanguage(sink.target_language); }

  absl::Status Add(const CatalogMessage& message) {
    const std::vector<std::string>& sources = message.sources;
    const std::vector<std::string>& targets = message.targets;
    if (sources[0].empty() && !message.context) return ReadHeader(targets[0]);
    if (sources[0] == "translator-credits") return absl::OkStatus();
    // As in msgfmt, a message without its first form has none.
    if (message.fuzzy || targets[0].empty()) {
      sink_.Skip(targets[0].empty() ? "untranslated" : "fuzzy", message.line);
      return absl::OkStatus();
    }
    std::vector<PluralForms::Sample> samples = {{kNoCount, 0}};
    if (sources.size() > 1) samples = forms_.Samples(targets.size(), sink_);
    for (const auto [count, form] : samples) {
      const absl::string_view source = sources[count == 1 || count == kNoCount ? 0 : 1];
      const TextUse use = {message.context.value_or(""), count};
      const absl::string_view target =
          form < targets.size() ? absl::string_view(targets[form]) : "";
      if (!IsValidUtf8(source) || !IsValidUtf8(target)) {
        return sink_.Error(message.line,
                           "the message does not decode; name the file's encoding with --encoding");
      }
      if (target.empty()) {
        sink_.Skip("untranslated", message.line);
      } else {
        sink_.Add(reversed_ ? target : source, reversed_ ? source : target, message.line, use);
      }
    }
    return absl::OkStatus();
  }

 private:
  // A catalogue names only the language that it translates into; its sources are English.
  absl::Status ReadHeader(const std::string& header) {
    forms_.ReadHeader(header, sink_);
    const std::string& source = sink_.source_language;
    const std::string& target = sink_.target_language;
    const std::string label = HeaderField("\n" + header, "\nLanguage:");
    if (label.empty()) return absl::OkStatus();
    if (LanguageFit(target, label) > 0) {
      sink_.target_tag = label;
      return absl::OkStatus();
    }
    const std::string language = LanguageOfLabel(label, source, target);
    if (language.empty() && label.size() != 3) return absl::OkStatus();
    if (LanguageFit(target, language) > 0) return absl::OkStatus();
    reversed_ = LanguageFit(source, language) > 0 && LanguageFit("en", target) > 0;
    if (reversed_) {
      sink_.source_tag = language;
      forms_.SetLanguage(language);
      return absl::OkStatus();
    }
    return sink_.WrongLanguages(absl::StrCat("translations into ", Quote(label)));
  }

  PairSink& sink_;
  bool reversed_ = false;
  PluralForms forms_;
};

// As for msgfmt, a PO file is a series of keywords, strings and comments, on whatever lines.
class PoParser {
 public:
  PoParser(LineReader& reader, PairSink& sink) : reader_(reader), sink_(sink), pairs_(sink) {}

  absl::Status Run() {
    std::string line;
    while (reader_.Next()) {
      absl::StrAppend(&line, reader_.line());
      // A backslash at the end of a line joins the next to it.
      if (absl::EndsWith(line, "\\") && line.size() <= sink_.request.input.max_line_bytes) {
        line.pop_back();
        continue;
      }
      WEFT_RETURN_IF_ERROR(ParseLine(line));
      line.clear();
    }
    WEFT_RETURN_IF_ERROR(reader_.status());
    WEFT_RETURN_IF_ERROR(ParseLine(line));
    WEFT_RETURN_IF_ERROR(CheckHasString());
    return message_.line == 0 ? absl::OkStatus() : Flush();
  }

 private:
  absl::Status ParseLine(absl::string_view rest) {
    while (!(rest = absl::StripLeadingAsciiWhitespace(rest)).empty()) {
      if (rest[0] == '#') return ParseComment(rest);
      WEFT_RETURN_IF_ERROR(rest[0] == '"' ? TakeString(rest) : TakeKeyword(rest));
    }
    return absl::OkStatus();
  }

  absl::Status ParseComment(absl::string_view comment) {
    if (!message_.targets.empty()) WEFT_RETURN_IF_ERROR(Flush());
    if (absl::ConsumePrefix(&comment, "#,") || absl::ConsumePrefix(&comment, "#!")) {
      for (const absl::string_view flag : absl::StrSplit(comment, absl::ByAnyChar(", \t"))) {
        message_.fuzzy |= flag == "fuzzy";
      }
    } else if (absl::ConsumePrefix(&comment, "#~")) {
      message_.fuzzy = false;  // The flags above an obsolete entry are its own.
      if (absl::StartsWith(absl::StripLeadingAsciiWhitespace(comment), "msgid ")) {
        sink_.Skip("obsolete", reader_.line_number());
      }
    }
    return absl::OkStatus();
  }

  absl::Status TakeKeyword(absl::string_view& rest) {
    WEFT_RETURN_IF_ERROR(CheckHasString());
    const absl::string_view written = rest;
    std::string keyword(rest.substr(0, rest.find_first_of("\"#")));
    rest.remove_prefix(keyword.size());
    keyword.erase(std::remove_if(keyword.begin(), keyword.end(), absl::ascii_isspace),
                  keyword.end());
    if (IsAmong(keyword, "domain msgctxt msgid") && !message_.targets.empty()) {
      WEFT_RETURN_IF_ERROR(Flush());
    }
    lacks_string_ = true;
    if (keyword == "domain" && message_.line == 0) {
      field_ = &(domain_ = "");
      return absl::OkStatus();
    }
    if (message_.line == 0) message_.line = reader_.line_number();
    const size_t sources = message_.sources.size();
    if (keyword == "msgctxt" && sources == 0) {
      field_ = &message_.context.emplace();
    } else if ((keyword == "msgid" && sources == 0) ||
               (keyword == "msgid_plural" && sources == 1)) {
      field_ = &message_.sources.emplace_back();
    } else if (sources > 0 && (keyword == absl::StrCat("msgstr[", message_.targets.size(), "]") ||
                               (keyword == "msgstr" && message_.targets.empty()))) {
      field_ = &message_.targets.emplace_back();
    } else {
      return Unexpected(written);
    }
    return absl::OkStatus();
  }

  absl::Status TakeString(absl::string_view& rest) {
    if (field_ == nullptr) return Unexpected(rest);
    size_t end = 1;
    while (end < rest.size() && rest[end] != '"') end += rest[end] == '\\' ? 2 : 1;
    lacks_string_ = end >= rest.size();
    WEFT_RETURN_IF_ERROR(CheckHasString());
    const absl::string_view quoted = rest.substr(1, end - 1);
    rest.remove_prefix(end + 1);
    std::string text;
    if (!absl::CUnescape(quoted, &text)) {
      return reader_.Error(absl::StrCat("bad escape sequence in ", Quote(quoted)));
    }
    field_->append(text, 0, text.find('\0'));
    return absl::OkStatus();
  }

  absl::Status CheckHasString() const {
    return lacks_string_ ? reader_.Error("expected a string in double quotes") : absl::OkStatus();
  }

  absl::Status Unexpected(absl::string_view text) const {
    return reader_.Error(absl::StrCat("unexpected ", Quote(text), " in a PO file"));
  }

  absl::Status Flush() {
    if (message_.targets.empty()) return sink_.Error(message_.line, "the message has no msgstr");
    field_ = nullptr;
    return pairs_.Add(std::exchange(message_, {}));
  }

  LineReader& reader_;
  PairSink& sink_;
  CatalogPairs pairs_;
  CatalogMessage message_;
  std::string domain_;
  std::string* field_ = nullptr;  // What the next string continues.
  bool lacks_string_ = false;     // None has followed the last keyword.
};

constexpr absl::string_view kMoLittleEndian = "\xDE\x12\x04\x95";
constexpr absl::string_view kMoBigEndian = "\x95\x04\x12\xDE";

// The strings of an MO file. A read outside it gives nothing, and makes it damaged().
class MoStrings {
 public:
  explicit MoStrings(absl::string_view bytes)
      : bytes_(bytes), budget_(64 * bytes.size()), big_endian_(bytes[0] == kMoBigEndian[0]) {}

  // Messages with system-dependent parts, such as "%<PRIu64>", follow the plain ones.
  uint64_t size() { return Word(8) + ((Word(4) & 0xFFFF) > 0 ? Word(36) : 0); }

  std::string Get(uint64_t message, bool translation) {
    const uint64_t plain = Word(8);
    if (message < plain) return std::string(Counted(Word(translation ? 16 : 12) + 8 * message));
    uint64_t part = Word(Word(translation ? 44 : 40) + 4 * (message - plain));
    std::string text;
    uint64_t offset = Word(part);
    for (part += 4; !damaged_; part += 8) {
      absl::StrAppend(&text, Bytes(offset, Word(part)));
      offset += Word(part);
      if (Word(part + 4) == UINT32_MAX) break;
      const absl::string_view name = WithoutNul(Counted(Word(32) + 8 * Word(part + 4)));
      absl::StrAppend(&text, name == "I" ? "" : "<", name, name == "I" ? "" : ">");
    }
    return std::string(WithoutNul(text));
  }

  bool damaged() const { return damaged_; }

 private:
  static absl::string_view WithoutNul(absl::string_view text) {
    return absl::StripSuffix(text, {"\0", 1});
  }

  // The budget stops a small file whose entries all point at the same long string.
  absl::string_view Bytes(uint64_t offset, uint64_t size) {
    damaged_ |= offset + size > bytes_.size() || size > budget_;
    if (damaged_) return "";
    budget_ -= size;
    return bytes_.substr(offset, size);
  }

  uint64_t Word(uint64_t offset) {
    const absl::string_view bytes = Bytes(offset, 4);
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.size(); ++i) {
      value = value << 8 | static_cast<unsigned char>(bytes[big_endian_ ? i : 3 - i]);
    }
    return value;
  }

  // The string whose length and offset are at `offset`.
  absl::string_view Counted(uint64_t offset) { return Bytes(Word(offset + 4), Word(offset)); }

  const absl::string_view bytes_;
  uint64_t budget_;
  const bool big_endian_;
  bool damaged_ = false;
};

}  // namespace

bool LooksLikePo(absl::string_view start) {
  while (absl::StartsWith(start = absl::StripLeadingAsciiWhitespace(start), "#")) {
    start.remove_prefix(std::min(start.size(), start.find('\n')));
  }
  const bool has_keyword =
      absl::ConsumePrefix(&start, "msgid") || absl::ConsumePrefix(&start, "msgctxt") ||
      (absl::ConsumePrefix(&start, "domain") && absl::StrContains(start, "msgid"));
  return has_keyword && absl::StartsWith(absl::StripLeadingAsciiWhitespace(start), "\"");
}

absl::Status ReadPo(LineReader& reader, PairSink& sink) {
  WEFT_RETURN_IF_ERROR(reader.DeclareEncoding(HeaderCharset(reader.PeekText(64 << 10))));
  return PoParser(reader, sink).Run();
}

bool LooksLikeMo(absl::string_view bytes) {
  return absl::StartsWith(bytes, kMoLittleEndian) || absl::StartsWith(bytes, kMoBigEndian);
}

absl::Status ReadMo(LineReader& reader, PairSink& sink) {
  constexpr size_t kLargestMo = 256 << 20;
  MoStrings strings(reader.Peek(kLargestMo));
  CatalogPairs pairs(sink);
  std::optional<Transcoder> transcoder;
  for (uint64_t i = 0, size = strings.size(); i < size; ++i) {
    std::string source = strings.Get(i, false);
    std::string target = strings.Get(i, true);
    if (strings.damaged()) break;
    std::string charset = sink.request.input.encoding;
    if (charset.empty() && source.empty()) charset = HeaderCharset(target);
    if (!transcoder && !charset.empty()) {
      absl::StatusOr<Transcoder> opened = Transcoder::Open(charset);
      if (!opened.ok()) return Annotate(opened.status(), sink.file());
      transcoder = *std::move(opened);
    }
    if (transcoder) {
      transcoder->Append(std::exchange(source, {}), /*last=*/true, source);
      transcoder->Append(std::exchange(target, {}), /*last=*/true, target);
    }
    const size_t text = source.find('\x04') + 1;  // After the context, if there is one.
    const auto context = text > 0 ? std::optional(source.substr(0, text - 1)) : std::nullopt;
    WEFT_RETURN_IF_ERROR(pairs.Add({absl::StrSplit(source.substr(text), '\0'),
                                    absl::StrSplit(target, '\0'), context, false, i + 1}));
  }
  if (!strings.damaged()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(sink.file(), ": the MO file is cut short or damaged"));
}

}  // namespace weft
