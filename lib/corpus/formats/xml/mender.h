#ifndef WEFT_CORPUS_FORMATS_XML_MENDER_H_
#define WEFT_CORPUS_FORMATS_XML_MENDER_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"
#include "corpus/formats/pair_sink.h"

namespace weft {

// Mends the characters that real memories hold and XML forbids, so that one does not cost the whole
// file. A control character becomes a space; HTML's entities and pairs of surrogates become their
// characters; any other "&" becomes text. The sink counts them.
class XmlMender {
 public:
  explicit XmlMender(PairSink& sink) : sink_(sink) {}

  // Takes all of `text` if it is the `last`; else leaves an end that may be incomplete.
  std::string Take(std::string& text, bool last);

 private:
  // Returns the bytes that it took.
  size_t TakeReference(absl::string_view text, std::string& out);

  PairSink& sink_;
  uint64_t line_ = 1;
  absl::string_view closer_;  // Of the comment or CDATA section that is open.
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_XML_MENDER_H_
