#include <expat.h>

#include <algorithm>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/utf8.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/language_tags.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

// The first of the space-separated `names` that the element has.
absl::string_view XmlAttribute(const XML_Char** attributes, absl::string_view names) {
  for (; *attributes != nullptr; attributes += 2) {
    if (IsAmong(attributes[0], names)) return attributes[1];
  }
  return "";
}

absl::string_view LocalName(absl::string_view name) { return name.substr(name.rfind(':') + 1); }

// Gathers a segment's text. Inline elements that hold the original format's own codes are left
// out, unless the code is a placeholder, which stands for a word.
class SegmentText {
 public:
  void Open(absl::string_view name, const XML_Char** attributes) {
    if (code_depth_ > 0) {
      ++code_depth_;
    } else if (IsAmong(name, "bpt ept it ut ph x bx ex sc ec cp")) {
      code_depth_ = 1;
      code_ = std::string(XmlAttribute(attributes, "equiv-text equiv disp"));
      stands_alone_ = IsAmong(name, "ph x cp");
    }
  }

  void Close() {
    if (code_depth_ == 0 || --code_depth_ > 0 || !stands_alone_) return;
    if (!code_.empty() && SpanLength(code_, 0, false) == code_.size()) {
      text_ += code_;
    } else {
      parted_ = true;
    }
  }

  void Append(absl::string_view text) {
    if (code_depth_ > 0) return absl::StrAppend(&code_, code_depth_ == 1 ? text : "");
    const char32_t last = CharacterBefore(text_, text_.size()).code;
    const char32_t next = CharacterAt(text, 0).code;
    // A line break or an image still parts the words on either side.
    if (std::exchange(parted_, false) && last != 0 && !IsSpace(last) && IsWordCharacter(next) &&
        !IsUnspaced(next)) {
      text_ += ' ';
    }
    absl::StrAppend(&text_, text);
  }

  size_t size() const { return text_.size() + code_.size(); }
  std::string text() const { return std::string(absl::StripAsciiWhitespace(text_)); }

 private:
  std::string text_;
  std::string code_;
  int code_depth_ = 0;
  bool stands_alone_ = false;
  bool parted_ = false;
};

class XmlPairReader {
 public:
  XmlPairReader(size_t max_segment_bytes, PairSink& sink)
      : max_segment_bytes_(max_segment_bytes), sink_(sink) {
    XML_Parser parser = parser_.get();
    XML_SetUserData(parser, this);
    XML_SetElementHandler(
        parser,
        [](void* self, const XML_Char* name, const XML_Char** attributes) {
          if (Self(self).Proceed()) Self(self).Open(LocalName(name), attributes);
        },
        [](void* self, const XML_Char*) {
          if (Self(self).Proceed()) Self(self).Close();
        });
    XML_SetCharacterDataHandler(parser, [](void* self, const XML_Char* text, int size) {
      if (Self(self).Proceed()) Self(self).Append({text, static_cast<size_t>(size)});
    });
    XML_SetEntityDeclHandler(
        parser, [](void* self, const XML_Char* name, int, const XML_Char*, int, const XML_Char*,
                   const XML_Char*, const XML_Char*, const XML_Char*) {
          Self(self).Fail(absl::StrCat("declares the entity ", Quote(name),
                                       "; entity declarations are not read"));
        });
    XML_SetSkippedEntityHandler(parser, [](void* self, const XML_Char* name, int) {
      Self(self).Fail(absl::StrCat("undefined entity ", Quote(name)));
    });
  }

  absl::Status Feed(absl::string_view text, bool last) {
    stalled_bytes_ += text.size();
    if (XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), last) !=
        XML_STATUS_OK) {
      status_.Update(sink_.Error(
          Line(),
          absl::StrCat("malformed XML: ", XML_ErrorString(XML_GetErrorCode(parser_.get())))));
    } else if (stalled_bytes_ > max_segment_bytes_) {
      Fail(absl::StrCat("a tag or comment is longer than ", max_segment_bytes_, " bytes"));
    } else if (last && sink_.size() == 0 && !other_languages_.empty()) {
      status_ = sink_.WrongLanguages(EscapeControls(absl::StrJoin(other_languages_, ", ")));
    }
    return status_;
  }

 private:
  static XmlPairReader& Self(void* self) { return *static_cast<XmlPairReader*>(self); }
  uint64_t Line() const { return XML_GetCurrentLineNumber(parser_.get()); }

  bool Proceed() {
    stalled_bytes_ = 0;
    return status_.ok();
  }
  void Stop(const absl::Status& status) {
    status_.Update(status);
    XML_StopParser(parser_.get(), XML_FALSE);
  }
  void Fail(absl::string_view cause) { Stop(sink_.Error(Line(), cause)); }

  void Open(absl::string_view name, const XML_Char** attributes) {
    constexpr size_t kDeepest = 200;
    if (++depth_ > kDeepest) return Fail("elements are nested too deeply");
    if (depth_ == 1 && name != "tmx" && name != "xliff") {
      return Stop(sink_.Unsuitable(
          absl::StrCat("this XML is neither TMX nor XLIFF: its root is ", Quote(name))));
    }
    if (segment_depth_ > 0) return segment_.Open(name, attributes);
    if (name == "xliff" || name == "file") {
      NoteFileLanguages(attributes);
    } else if (IsAmong(name, "tu trans-unit segment")) {
      unit_ = {depth_, Line(), name == "tu", XmlAttribute(attributes, "translate") == "no", {}, {}};
      unit_.unfinished = XmlAttribute(attributes, "state") == "initial";
      if (!unit_.is_tmx) unit_.languages = file_languages_;
      unit_.texts.resize(unit_.languages.size());
    } else if (unit_.depth > 0) {
      OpenInUnit(name, attributes);
    }
  }

  // Depth matters: suggestions and notes have sources and targets of their own.
  void OpenInUnit(absl::string_view name, const XML_Char** attributes) {
    constexpr size_t kMostVariants = 1000;
    const absl::string_view language = XmlAttribute(attributes, "xml:lang lang");
    if (unit_.is_tmx && name == "tuv") {
      if (unit_.texts.size() == kMostVariants) return Fail("a unit has too many languages");
      unit_.languages.emplace_back(language);
      unit_.texts.emplace_back();
    } else if (unit_.is_tmx ? name == "seg" && !unit_.texts.empty()
                            : depth_ == unit_.depth + 1 && IsAmong(name, "source target")) {
      segment_depth_ = depth_;
      segment_ = {};
      segment_slot_ = name == "source" ? 0 : unit_.texts.size() - 1;
      if (!unit_.is_tmx && !language.empty())
        unit_.languages[segment_slot_] = std::string(language);
      unit_.unfinished |= IsAmong(XmlAttribute(attributes, "state"), "new needs-translation");
    }
  }

  void NoteFileLanguages(const XML_Char** attributes) {
    const absl::string_view source = XmlAttribute(attributes, "srcLang source-language");
    const absl::string_view target = XmlAttribute(attributes, "trgLang target-language");
    if (!source.empty() || !target.empty()) {
      file_languages_ = {std::string(source), std::string(target)};
    }
  }

  void Append(absl::string_view text) {
    if (segment_depth_ == 0) return;
    segment_.Append(text);
    if (segment_.size() > max_segment_bytes_) {
      Fail(absl::StrCat("a segment is longer than ", max_segment_bytes_, " bytes"));
    }
  }

  void Close() {
    if (depth_ == segment_depth_) {
      unit_.texts[segment_slot_] = segment_.text();
      segment_depth_ = 0;
    } else if (segment_depth_ > 0) {
      segment_.Close();
    } else if (depth_ == unit_.depth) {
      CloseUnit();
      unit_.depth = 0;
    }
    --depth_;
  }

  void CloseUnit() {
    std::vector<std::string>& languages = unit_.languages;
    if (!unit_.is_tmx) {
      // XLIFF need not name its languages.
      if (languages[0].empty()) languages[0] = "source";
      if (languages[1].empty()) languages[1] = "target";
    }
    const auto chosen = ChooseLanguages(
        languages, !unit_.is_tmx && languages[0] == "source" ? "source" : sink_.source_language,
        !unit_.is_tmx && languages[1] == "target" ? "target" : sink_.target_language);
    if (!chosen) {
      constexpr size_t kMostListed = 12;
      for (const std::string& language : languages) {
        if (other_languages_.size() < kMostListed) other_languages_.insert(language.substr(0, 20));
      }
      return sink_.Skip("without both languages", unit_.line);
    }
    const std::string& source = unit_.texts[chosen->first];
    const std::string& target = unit_.texts[chosen->second];
    if (unit_.locked) return sink_.Skip("marked not to be translated", unit_.line);
    if (source.empty() || target.empty() || (unit_.unfinished && source == target)) {
      return sink_.Skip("untranslated", unit_.line);
    }
    sink_.Add(source, target, unit_.line);
  }

  // A TMX <tu>, or an XLIFF <trans-unit> or <segment>.
  struct Unit {
    size_t depth = 0;  // 0 outside any.
    uint64_t line = 0;
    bool is_tmx = false;
    bool locked = false;
    std::vector<std::string> languages;
    std::vector<std::string> texts;
    bool unfinished = false;  // Its target may be a mere copy of its source.
  };

  const size_t max_segment_bytes_;
  PairSink& sink_;
  // The input is decoded already, whatever it declares.
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_ = {
      XML_ParserCreate("UTF-8"), XML_ParserFree};
  absl::Status status_;
  size_t stalled_bytes_ = 0;  // Fed since the parser last gave anything.
  size_t depth_ = 0;
  std::vector<std::string> file_languages_ = {"", ""};
  std::set<std::string> other_languages_;
  Unit unit_;
  SegmentText segment_;
  size_t segment_depth_ = 0;  // 0 outside any.
  size_t segment_slot_ = 0;   // In the unit's texts.
};

std::string DeclaredXmlEncoding(absl::string_view start) {
  start = absl::StripLeadingAsciiWhitespace(start);
  start = start.substr(0, absl::StartsWith(start, "<?xml") ? start.find("?>") : 0);
  const size_t quote = start.find_first_of("\"'", start.find("encoding"));
  if (quote == absl::string_view::npos) return "";
  start.remove_prefix(quote + 1);
  return std::string(start.substr(0, start.find_first_of("\"'")));
}

}  // namespace

bool LooksLikeXml(absl::string_view start) {
  start = absl::StripLeadingAsciiWhitespace(start);
  return absl::StartsWith(start, "<?xml") || absl::StartsWith(start, "<!DOCTYPE") ||
         absl::StartsWith(start, "<tmx") || absl::StartsWith(start, "<xliff") ||
         (absl::StartsWith(start, "<!--") &&
          (absl::StrContains(start, "<tmx") || absl::StrContains(start, "<xliff")));
}

absl::Status ReadXml(LineReader& reader, size_t max_segment_bytes, PairSink& sink) {
  // Expat scans an unfinished token anew at each call, so it is fed in large blocks.
  constexpr size_t kBlockBytes = 512 << 10;
  reader.DeclareEncoding(DeclaredXmlEncoding(reader.PeekText(1024)));
  XmlPairReader parser(max_segment_bytes, sink);
  std::string block;
  bool started = false;
  while (reader.NextPiece()) {
    absl::string_view piece = reader.line();
    // Editors leave blank lines above the declaration, where XML allows none.
    if (!started) piece = absl::StripLeadingAsciiWhitespace(piece);
    started |= !piece.empty();
    absl::StrAppend(&block, piece);
    if (block.size() >= kBlockBytes) {
      WEFT_RETURN_IF_ERROR(parser.Feed(std::exchange(block, {}), false));
    }
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  return parser.Feed(block, true);
}

}  // namespace weft
