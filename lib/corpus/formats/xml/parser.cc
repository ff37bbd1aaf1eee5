#include "corpus/formats/xml/parser.h"

#include <expat.h>

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

absl::string_view LocalName(absl::string_view name) { return name.substr(name.rfind(':') + 1); }

}  // namespace

absl::string_view XmlElement::Attribute(absl::string_view names) const {
  for (const char** each = attributes; *each != nullptr; each += 2) {
    if (IsAmong(LocalName(each[0]), names)) return each[1];
  }
  return "";
}

XmlParser::XmlParser(std::string name, size_t max_bytes, XmlHandler& handler)
    : name_(std::move(name)),
      max_bytes_(max_bytes),
      handler_(handler),
      parser_(XML_ParserCreate("UTF-8")) {
  XML_SetUserData(parser_, this);
  XML_SetElementHandler(
      parser_,
      [](void* data, const XML_Char* element, const XML_Char** attributes) {
        constexpr size_t kDeepest = 200;
        XmlParser& self = Self(data);
        if (++self.depth_ > kDeepest) self.Fail("elements are nested too deeply");
        if (self.Proceed()) self.handler_.Open({LocalName(element), attributes});
      },
      [](void* data, const XML_Char* element) {
        if (Self(data).Proceed()) Self(data).handler_.Close(LocalName(element));
        --Self(data).depth_;
      });
  XML_SetCharacterDataHandler(parser_, [](void* data, const XML_Char* text, int size) {
    if (Self(data).Proceed()) Self(data).handler_.Text({text, static_cast<size_t>(size)});
  });
  XML_SetEntityDeclHandler(
      parser_, [](void* data, const XML_Char* entity, int, const XML_Char*, int, const XML_Char*,
                  const XML_Char*, const XML_Char*, const XML_Char*) {
        Self(data).Fail(absl::StrCat("declares the entity ", Quote(entity),
                                     "; entity declarations are not read"));
      });
  XML_SetSkippedEntityHandler(parser_, [](void* data, const XML_Char* entity, int) {
    Self(data).Fail(absl::StrCat("undefined entity ", Quote(entity)));
  });
}

XmlParser::~XmlParser() { XML_ParserFree(parser_); }

absl::Status XmlParser::Feed(absl::string_view text, bool last) {
  stalled_bytes_ += text.size();
  if (XML_Parse(parser_, text.data(), static_cast<int>(text.size()), last) != XML_STATUS_OK) {
    Fail(absl::StrCat("malformed XML: ", XML_ErrorString(XML_GetErrorCode(parser_))));
  } else if (stalled_bytes_ > max_bytes_) {
    Fail(absl::StrCat("a tag or comment is longer than ", max_bytes_, " bytes"));
  }
  return status_;
}

uint64_t XmlParser::line() const { return XML_GetCurrentLineNumber(parser_); }

void XmlParser::Stop(const absl::Status& status) {
  status_.Update(status);
  XML_StopParser(parser_, XML_FALSE);
}

void XmlParser::Fail(absl::string_view cause) {
  Stop(absl::InvalidArgumentError(absl::StrCat(name_, ":", line(), ": ", cause)));
}

void XmlParser::CheckSegmentSize(size_t bytes) {
  if (bytes > max_bytes_) Fail(absl::StrCat("a segment is longer than ", max_bytes_, " bytes"));
}

bool XmlParser::Proceed() {
  stalled_bytes_ = 0;
  return status_.ok();
}

}  // namespace weft
