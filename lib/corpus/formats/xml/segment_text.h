#ifndef WEFT_CORPUS_FORMATS_XML_SEGMENT_TEXT_H_
#define WEFT_CORPUS_FORMATS_XML_SEGMENT_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "corpus/formats/xml/parser.h"

namespace weft {

// The original codes of an XLIFF 2 unit, by id.
using OriginalData = absl::flat_hash_map<std::string, std::string>;

// Gathers the text of a TMX or XLIFF segment. Inline codes for formatting are left out, and so is
// what a reviewer has deleted. A code that stands for a word stays as a placeholder: its own if it
// is one, or else a name in braces.
class SegmentText {
 public:
  void Open(const XmlElement& element, const OriginalData& data = {});
  void Close();
  void Append(absl::string_view text);

  size_t size() const { return text_.size() + code_.size(); }

  // Without white space at its ends.
  std::string Finish();

 private:
  void EndCode();
  void PassHtmlTag(absl::string_view name, bool closes);

  std::string text_;
  int hidden_depth_ = 0;  // Inside a code or a deletion.
  bool stands_alone_ = false;
  std::string code_;
  std::string shown_;  // What the tool shows for the code.
  std::string id_;
  std::string unnamed_;  // A placeholder for the last code, if no word turns out to touch it.
  bool parted_ = false;
  std::vector<std::string> wrappers_;  // For each open element, the HTML one that it stands for.
  size_t link_end_ = SIZE_MAX;         // Where in `text_` the last link ended.
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_XML_SEGMENT_TEXT_H_
