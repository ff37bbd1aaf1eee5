// TBX, of 2008 (<martif>) and of 2019 (<tbx>). Each of an entry's source terms is paired with its
// preferred target term.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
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
      scopes_.clear();
      line_ = job_.parser.line();
    } else if (IsAmong(element.name, "langSet langSec")) {
      language_ = std::string(element.Attribute("lang"));
    }
    const absl::string_view type =
        IsAmong(element.name, "termNote descrip admin") ? element.Attribute("type") : element.name;
    if (IsAmong(element.name, "termEntry conceptEntry langSet langSec tig ntig termSec")) {
      scopes_.push_back({job_.parser.depth(), terms_.size()});
    } else if (element.name == "term") {
      if (terms_.size() == kMostUnitTexts) return job_.parser.Fail("an entry has too many terms");
      terms_.push_back({language_, ""});
      field_depth_ = job_.parser.depth();
    } else if (!scopes_.empty() && IsStatusField(type)) {
      status_field_ = std::string(type);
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
        terms_.back().text = std::move(field);
      } else {
        Standing& standing = scopes_.back().standing;
        standing = std::max(standing, StandingOfField(status_field_, field));
      }
    } else if (!scopes_.empty() && job_.parser.depth() == scopes_.back().depth) {
      CloseScope(name);
    }
  }

 private:
  // An entry, a language's part of it, or a term's. A status holds for all the terms in its scope.
  struct Scope {
    size_t depth;
    size_t first_term;
    Standing standing = Standing::kUnmarked;
  };

  void CloseScope(absl::string_view name) {
    const Scope scope = scopes_.back();
    scopes_.pop_back();
    if (IsAmong(name, "termEntry conceptEntry")) {
      return job_.units.Add(terms_, line_, scope.standing, /*synonyms=*/true);
    }
    for (size_t i = scope.first_term; i < terms_.size(); ++i) {
      terms_[i].standing = std::max(terms_[i].standing, scope.standing);
    }
  }

  const XmlJob job_;
  std::vector<Units::Text> terms_;
  std::vector<Scope> scopes_;  // Those that are open.
  std::string language_;
  uint64_t line_ = 0;
  std::string status_field_;
  std::string field_;       // A term or its status.
  size_t field_depth_ = 0;  // 0 outside any.
};

}  // namespace

std::unique_ptr<XmlHandler> NewTbxHandler(const XmlJob& job) {
  return std::make_unique<TbxHandler>(job);
}

}  // namespace weft
