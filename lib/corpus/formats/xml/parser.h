#ifndef WEFT_CORPUS_FORMATS_XML_PARSER_H_
#define WEFT_CORPUS_FORMATS_XML_PARSER_H_

#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

struct XML_ParserStruct;

namespace weft {

// An element that is being opened. Names are without their prefixes.
struct XmlElement {
  // The first of the space-separated `names` that it has, or "".
  absl::string_view Attribute(absl::string_view names) const;

  absl::string_view name;
  const char** attributes;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void Open(const XmlElement& element) = 0;
  virtual void Close(absl::string_view name) = 0;
  virtual void Text(absl::string_view text) = 0;
};

// Expat, within limits. It takes UTF-8, whatever the text declares. It refuses entity
// declarations, and reads nothing but what it is fed.
class XmlParser {
 public:
  // `name` starts each error. No tag, comment or segment may be longer than `max_bytes`.
  XmlParser(std::string name, size_t max_bytes, XmlHandler& handler);
  XmlParser(const XmlParser&) = delete;
  XmlParser& operator=(const XmlParser&) = delete;
  ~XmlParser();

  // Expat scans an unfinished token anew at each call, so feed it blocks of this size.
  static constexpr size_t kBlockBytes = 512 << 10;
  absl::Status Feed(absl::string_view text, bool last);

  // For the handler. The root's depth is 1, both while it opens and while it closes.
  size_t depth() const { return depth_; }
  uint64_t line() const;
  void Stop(const absl::Status& status);
  void Fail(absl::string_view cause);
  void CheckSegmentSize(size_t bytes);

 private:
  static XmlParser& Self(void* self) { return *static_cast<XmlParser*>(self); }
  bool Proceed();

  const std::string name_;
  const size_t max_bytes_;
  XmlHandler& handler_;
  XML_ParserStruct* const parser_;
  absl::Status status_;
  size_t stalled_bytes_ = 0;  // Fed since the parser last gave anything.
  size_t depth_ = 0;
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_XML_PARSER_H_
