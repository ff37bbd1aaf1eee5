// TMX 1.1 to 1.4b.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "corpus/formats/xml/handlers.h"
#include "corpus/formats/xml/segment_text.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

class TmxHandler final : public XmlHandler {
 public:
  explicit TmxHandler(const XmlJob& job) : job_(job) {}

  void Open(const XmlElement& element) override {
    if (segment_depth_ > 0) return segment_.Open(element);
    if (element.name == "tu") {
      texts_.clear();
      use_ = {};
      line_ = job_.parser.line();
      // Trados and Wordfast name this author for a machine's translation that nobody has changed.
      const absl::string_view editor = element.Attribute("changeid");
      const bool by_machine = (editor.empty() ? element.Attribute("creationid") : editor) == "MT!";
      standing_ = by_machine ? Standing::kMachineTranslated : Standing::kUnmarked;
    } else if (element.name == "prop") {
      // Trados writes a field of the user's as "Att::Status" or "x-Status:SinglePicklist".
      absl::string_view type = element.Attribute("type");
      if (const size_t at = type.find("::"); at != absl::string_view::npos)
        type.remove_prefix(at + 2);
      type = type.substr(0, type.find(':'));
      status_field_ = IsStatusField(type) ? std::string(type) : "";
      is_context_ = IsAmong(absl::AsciiStrToLower(type), "x-context context x-msgctxt");
      value_.clear();
    } else if (element.name == "tuv") {
      if (texts_.size() == kMostUnitTexts) return job_.parser.Fail("a unit has too many languages");
      in_variant_ = true;
      texts_.push_back({std::string(element.Attribute("lang")), ""});
    } else if (element.name == "seg" && !texts_.empty()) {
      segment_depth_ = job_.parser.depth();
    }
  }

  void Text(absl::string_view text) override {
    if (segment_depth_ > 0) {
      segment_.Append(text);
    } else if (is_context_ || !status_field_.empty()) {
      absl::StrAppend(&value_, text);
    }
    job_.parser.CheckSegmentSize(std::max(segment_.size(), value_.size()));
  }

  void Close(absl::string_view name) override {
    if (job_.parser.depth() == segment_depth_) {
      texts_.back().text = segment_.Finish();
      segment_depth_ = 0;
    } else if (segment_depth_ > 0) {
      segment_.Close();
    } else if (name == "prop" && std::exchange(is_context_, false)) {
      AddContextPart(value_, use_.context);
    } else if (name == "prop" && !status_field_.empty()) {
      Standing& standing = in_variant_ && !texts_.empty() ? texts_.back().standing : standing_;
      standing = std::max(standing, StandingOfField(status_field_, value_));
      status_field_.clear();
    } else if (name == "tuv") {
      in_variant_ = false;
    } else if (name == "tu") {
      job_.units.Add(texts_, line_, standing_, /*synonyms=*/false, use_);
      texts_.clear();
    }
  }

 private:
  const XmlJob job_;
  std::vector<Units::Text> texts_;
  uint64_t line_ = 0;
  Standing standing_ = Standing::kUnmarked;
  bool in_variant_ = false;
  std::string status_field_;  // The type of the <prop> that is open, if it holds a status.
  bool is_context_ = false;   // The open <prop> holds the context.
  std::string value_;
  TextUse use_;
  SegmentText segment_;
  size_t segment_depth_ = 0;  // 0 outside any.
};

}  // namespace

std::unique_ptr<XmlHandler> NewTmxHandler(const XmlJob& job) {
  return std::make_unique<TmxHandler>(job);
}

}  // namespace weft
