// TBX, of 2008 (<martif>) and of 2019 (<tbx>). Each of an entry's source terms is paired with its
// preferred target term.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "corpus/formats/xml/handlers.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

class TbxHandler final : public XmlHandler {
 public:
  explicit TbxHandler(const XmlJob& job) : job_(job) {}

  void Open(const XmlElement& element) override {
    if (field_depth_ > 0) return;
    if (IsAmong(element.name, "termEntry conceptEntry")) {
      terms_.clear();
      in_term_ = false;
      line_ = job_.parser.line();
    } else if (IsAmong(element.name, "langSet langSec")) {
      language_ = std::string(element.Attribute("lang"));
      in_term_ = false;
    } else if (element.name == "term") {
      if (terms_.size() == kMostUnitTexts) return job_.parser.Fail("an entry has too many terms");
      terms_.push_back({{language_, ""}, kAdmitted});
      in_term_ = true;
      field_depth_ = job_.parser.depth();
    } else if (in_term_ &&
               IsAmong(element.name == "termNote" ? element.Attribute("type") : element.name,
                       "administrativeStatus normativeAuthorization usageStatus")) {
      field_depth_ = job_.parser.depth();
    }
  }

  void Text(absl::string_view text) override {
    if (field_depth_ == 0) return;
    absl::StrAppend(&field_, text);
    job_.parser.CheckSegmentSize(field_.size());
  }

  void Close(absl::string_view name) override {
    if (job_.parser.depth() == field_depth_) {
      field_depth_ = 0;
      std::string field = std::exchange(field_, {});
      absl::RemoveExtraAsciiWhitespace(&field);
      if (name == "term") {
        terms_.back().text.text = std::move(field);
      } else {
        terms_.back().status = StatusOf(field);
      }
    } else if (field_depth_ == 0 && IsAmong(name, "termEntry conceptEntry")) {
      CloseEntry();
    }
  }

 private:
  enum Status { kPreferred, kAdmitted, kDeprecated };
  struct Entry {
    Units::Text text;
    Status status;
  };

  static Status StatusOf(absl::string_view value) {
    if (absl::StartsWith(value, "preferred")) return kPreferred;
    for (const absl::string_view start :
         {"deprecated", "superseded", "notRecommended", "obsolete", "forbidden"}) {
      if (absl::StartsWith(value, start)) return kDeprecated;
    }
    return kAdmitted;
  }

  void CloseEntry() {
    std::stable_sort(terms_.begin(), terms_.end(),
                     [](const Entry& a, const Entry& b) { return a.status < b.status; });
    std::vector<Units::Text> texts;
    for (Entry& term : terms_) {
      if (term.status == kDeprecated) {
        job_.sink.Skip("deprecated", line_);
      } else {
        texts.push_back(std::move(term.text));
      }
    }
    job_.units.Add(texts, line_, /*synonyms=*/true);
    terms_.clear();
    in_term_ = false;
  }

  const XmlJob job_;
  std::vector<Entry> terms_;
  std::string language_;
  uint64_t line_ = 0;
  bool in_term_ = false;    // Notes are of the last of `terms_`.
  std::string field_;       // A term or its status.
  size_t field_depth_ = 0;  // 0 outside any.
};

}  // namespace

std::unique_ptr<XmlHandler> NewTbxHandler(const XmlJob& job) {
  return std::make_unique<TbxHandler>(job);
}

}  // namespace weft
