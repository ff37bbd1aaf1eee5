#include <memory>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/xml/handlers.h"
#include "corpus/formats/xml/mender.h"

namespace weft {
namespace {

struct XmlFormat {
  absl::string_view root;
  absl::string_view name;
  std::unique_ptr<XmlHandler> (*new_handler)(const XmlJob&);
};

constexpr XmlFormat kXmlFormats[] = {{"tmx", "TMX", NewTmxHandler},
                                     {"xliff", "XLIFF", NewXliffHandler},
                                     {"martif", "TBX", NewTbxHandler},
                                     {"tbx", "TBX", NewTbxHandler},
                                     {"TS", "Qt Linguist", NewQtHandler}};

// Hands a document to the handler that its root calls for.
class XmlPairReader final : public XmlHandler {
 public:
  XmlPairReader(size_t max_segment_bytes, PairSink& sink)
      : parser(sink.file(), max_segment_bytes, *this), units(sink), sink_(sink) {}

  void Open(const XmlElement& element) override {
    for (const XmlFormat& format : kXmlFormats) {
      if (handler_ == nullptr && element.name == format.root)
        handler_ = format.new_handler({parser, units, sink_});
    }
    if (handler_ != nullptr) return handler_->Open(element);
    parser.Stop(sink_.Unsuitable(absl::StrCat(
        "this XML is neither TMX nor XLIFF, TBX or Qt's .ts: its root is ", Quote(element.name))));
  }
  void Close(absl::string_view name) override { handler_->Close(name); }
  void Text(absl::string_view text) override { handler_->Text(text); }

  XmlParser parser;
  Units units;

 private:
  PairSink& sink_;
  std::unique_ptr<XmlHandler> handler_;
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

absl::string_view BilingualXmlFormat(absl::string_view start) {
  for (;;) {
    start = absl::StripLeadingAsciiWhitespace(start);
    if (!absl::StartsWith(start, "<?") && !absl::StartsWith(start, "<!")) break;
    const absl::string_view closer = absl::StartsWith(start, "<!--") ? "-->" : ">";
    const size_t end = start.find(closer);
    if (end == absl::string_view::npos) return "";
    start.remove_prefix(end + closer.size());
  }
  if (!absl::ConsumePrefix(&start, "<")) return "";
  const absl::string_view name = start.substr(0, start.find_first_of(" \t\r\n/>"));
  for (const XmlFormat& format : kXmlFormats) {
    if (name.substr(name.rfind(':') + 1) == format.root) return format.name;
  }
  return "";
}

bool LooksLikeXml(absl::string_view start) {
  start = absl::StripLeadingAsciiWhitespace(start);
  return absl::StartsWith(start, "<?xml") || absl::StartsWith(start, "<!DOCTYPE") ||
         !BilingualXmlFormat(start).empty();
}

absl::Status ReadXml(LineReader& reader, size_t max_segment_bytes, PairSink& sink) {
  WEFT_RETURN_IF_ERROR(reader.DeclareEncoding(DeclaredXmlEncoding(reader.PeekText(1024))));
  XmlPairReader pairs(max_segment_bytes, sink);
  XmlMender mender(sink);
  std::string block;
  bool started = false;
  while (reader.NextPiece()) {
    absl::string_view piece = reader.line();
    // Editors leave blank lines above the declaration, where XML allows none.
    if (!started) piece = absl::StripLeadingAsciiWhitespace(piece);
    started |= !piece.empty();
    absl::StrAppend(&block, piece);
    if (block.size() >= XmlParser::kBlockBytes)
      WEFT_RETURN_IF_ERROR(pairs.parser.Feed(mender.Take(block, false), false));
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  WEFT_RETURN_IF_ERROR(pairs.parser.Feed(mender.Take(block, true), true));
  return pairs.units.Finish();
}

}  // namespace weft
