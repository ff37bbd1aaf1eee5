// TMX 1.1 to 1.4b.

#include <string>
#include <vector>

#include "corpus/formats/xml/handlers.h"
#include "corpus/formats/xml/segment_text.h"

namespace weft {
namespace {

class TmxHandler final : public XmlHandler {
 public:
  explicit TmxHandler(const XmlJob& job) : job_(job) {}

  void Open(const XmlElement& element) override {
    if (segment_depth_ > 0) return segment_.Open(element);
    if (element.name == "tu") {
      texts_.clear();
      line_ = job_.parser.line();
    } else if (element.name == "tuv") {
      if (texts_.size() == kMostUnitTexts) return job_.parser.Fail("a unit has too many languages");
      texts_.push_back({std::string(element.Attribute("lang")), ""});
    } else if (element.name == "seg" && !texts_.empty()) {
      segment_depth_ = job_.parser.depth();
    }
  }

  void Text(absl::string_view text) override {
    if (segment_depth_ == 0) return;
    segment_.Append(text);
    job_.parser.CheckSegmentSize(segment_.size());
  }

  void Close(absl::string_view name) override {
    if (job_.parser.depth() == segment_depth_) {
      texts_.back().text = segment_.Finish();
      segment_depth_ = 0;
    } else if (segment_depth_ > 0) {
      segment_.Close();
    } else if (name == "tu") {
      job_.units.Add(texts_, line_);
      texts_.clear();
    }
  }

 private:
  const XmlJob job_;
  std::vector<Units::Text> texts_;
  uint64_t line_ = 0;
  SegmentText segment_;
  size_t segment_depth_ = 0;  // 0 outside any.
};

}  // namespace

std::unique_ptr<XmlHandler> NewTmxHandler(const XmlJob& job) {
  return std::make_unique<TmxHandler>(job);
}

}  // namespace weft
