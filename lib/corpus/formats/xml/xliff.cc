// XLIFF 1.2 and 2, with the tracked changes of Trados and memoQ.

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "corpus/formats/xml/handlers.h"
#include "corpus/formats/xml/segment_text.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// What a <target>, or a <segment> of XLIFF 2, says of its translation. The qualifier tells where a
// translation came from or why it was rejected, and tools leave it there when the state moves on.
Standing StandingOfState(const XmlElement& element) {
  const absl::string_view state = element.Attribute("state");
  if (state == "new") return Standing::kUntranslated;
  Standing qualifier = StandingOf(element.Attribute("state-qualifier subState"));
  const bool is_reviewed = IsAmong(state, "reviewed signed-off final");
  const bool is_redone = state == "translated" && qualifier != Standing::kMachineTranslated &&
                         element.name == "target";
  if ((is_reviewed || is_redone) && qualifier != Standing::kRejected)
    qualifier = Standing::kUnmarked;
  return std::max(qualifier, state == "initial" ? Standing::kUnreviewed : StandingOf(state));
}

// What Trados says of a segment, in <sdl:seg>.
Standing StandingOfTradosSegment(const XmlElement& element) {
  const absl::string_view level = element.Attribute("conf");
  if (!level.empty()) return StandingOf(level);
  const absl::string_view origin = element.Attribute("origin");
  if (origin == "source") return Standing::kUntranslated;
  return IsAmong(origin, "mt nmt amt") ? Standing::kMachineTranslated : Standing::kUnmarked;
}

class XliffHandler final : public XmlHandler {
 public:
  explicit XliffHandler(const XmlJob& job) : job_(job) {}

  void Open(const XmlElement& element) override {
    const size_t depth = job_.parser.depth();
    datum_ = nullptr;
    if (side_ != nullptr) return OpenInSide(element);
    if (IsAmong(element.name, "xliff file")) NoteLanguages(element);
    // A unit takes the attribute from its group or file.
    locked_.resize(depth + 1);
    const absl::string_view translate = element.Attribute("translate");
    locked_[depth] = translate.empty() ? locked_[depth - 1] : translate == "no";
    if (element.name == "unit") {
      data_.clear();
      data_bytes_ = 0;
    } else if (element.name == "data") {
      datum_ = &(data_[element.Attribute("id")] = "");
    } else if (IsAmong(element.name, "trans-unit segment")) {
      unit_ = {};
      unit_.depth = depth;
      unit_.line = job_.parser.line();
      unit_.languages = languages_;
      // A catalogue's header, which converters from PO make a unit of, is no text.
      const bool is_header = element.Attribute("restype") == "x-gettext-domain-header";
      // The attribute "status" is memoQ's.
      unit_.standing =
          locked_[depth] || is_header
              ? Standing::kLocked
              : std::max(StandingOfState(element), StandingOf(element.Attribute("status")));
    } else if (unit_.depth > 0 && element.name == "seg") {
      // The two halves of a split segment are "1 a" here, and "1_x0020_a" in the text.
      unit_.segment_standings[absl::StrReplaceAll(element.Attribute("id"), {{" ", "_x0020_"}})] =
          StandingOfTradosSegment(element);
    } else if (unit_.depth > 0 && depth == unit_.depth + 1 &&
               IsAmong(element.name, "source seg-source target")) {
      // Depth matters: suggestions and notes have sources and targets of their own.
      const bool is_target = element.name == "target";
      side_ = is_target                  ? &unit_.target
              : element.name == "source" ? &unit_.source
                                         : &unit_.segmented;
      const absl::string_view language = element.Attribute("lang");
      if (!language.empty()) unit_.languages[is_target ? 1 : 0] = std::string(language);
      if (is_target) unit_.standing = std::max(unit_.standing, StandingOfState(element));
    }
  }

  void Text(absl::string_view text) override {
    if (side_ != nullptr) {
      whole_.Append(text);
      if (mark_depth_ > 0) marked_.Append(text);
      job_.parser.CheckSegmentSize(whole_.size());
    } else if (datum_ != nullptr) {
      absl::StrAppend(datum_, text);
      job_.parser.CheckSegmentSize(data_bytes_ += text.size());
    }
  }

  void Close(absl::string_view /*name*/) override {
    const size_t depth = job_.parser.depth();
    datum_ = nullptr;
    if (side_ == nullptr) {
      if (depth == unit_.depth) CloseUnit();
    } else if (depth == unit_.depth + 1) {
      std::exchange(side_, nullptr)->text = whole_.Finish();
    } else {
      whole_.Close();
      if (depth == mark_depth_) {
        side_->segments.back().second = marked_.Finish();
        mark_depth_ = 0;
      } else if (mark_depth_ > 0) {
        marked_.Close();
      }
      job_.parser.CheckSegmentSize(whole_.size());
    }
  }

 private:
  // A <source>, <seg-source> or <target>.
  struct UnitSide {
    std::string text;
    std::vector<std::pair<std::string, std::string>>
        segments;  // Each <mrk mtype="seg">'s id and text.
  };

  // A <trans-unit> or <segment>.
  struct Unit {
    size_t depth = 0;  // 0 outside any.
    uint64_t line = 0;
    Standing standing = Standing::kUnmarked;
    absl::flat_hash_map<std::string, Standing> segment_standings;  // By id.
    std::array<std::string, 2> languages;
    UnitSide source;
    UnitSide segmented;
    UnitSide target;
  };

  void NoteLanguages(const XmlElement& element) {
    const absl::string_view source = element.Attribute("srcLang source-language");
    const absl::string_view target = element.Attribute("trgLang target-language");
    if (source.empty() && target.empty()) return;
    languages_ = {std::string(source.empty() ? Units::kUnnamedSource : source),
                  std::string(target.empty() ? Units::kUnnamedTarget : target)};
  }

  void OpenInSide(const XmlElement& element) {
    whole_.Open(element, data_);
    if (mark_depth_ > 0) return marked_.Open(element, data_);
    if (element.name != "mrk" || element.Attribute("mtype") != "seg") return;
    mark_depth_ = job_.parser.depth();
    side_->segments.emplace_back(element.Attribute("mid"), "");
  }

  void AddPair(const std::string& source, const std::string& target, Standing standing) {
    job_.units.Add({{unit_.languages[0], source}, {unit_.languages[1], target}}, unit_.line,
                   std::max(unit_.standing, standing));
  }

  void CloseUnit() {
    unit_.depth = 0;
    const auto& sources =
        (unit_.segmented.segments.empty() ? unit_.source : unit_.segmented).segments;
    if (sources.empty() || unit_.target.segments.empty()) {
      Standing worst = Standing::kUnmarked;
      for (const auto& [id, standing] : unit_.segment_standings) worst = std::max(worst, standing);
      return AddPair(unit_.source.text, unit_.target.text, worst);
    }
    // Segments are matched by id. Those that share one, or have none, are matched in order.
    absl::flat_hash_map<std::string, std::vector<const std::string*>> targets;
    for (auto each = unit_.target.segments.rbegin(); each != unit_.target.segments.rend(); ++each) {
      targets[each->first].push_back(&each->second);
    }
    for (const auto& [id, source] : sources) {
      std::vector<const std::string*>& left = targets[id];
      AddPair(source, left.empty() ? "" : *left.back(), unit_.segment_standings[id]);
      if (!left.empty()) left.pop_back();
    }
  }

  const XmlJob job_;
  std::array<std::string, 2> languages_ = {std::string(Units::kUnnamedSource),
                                           std::string(Units::kUnnamedTarget)};
  std::vector<bool> locked_;  // By depth.
  OriginalData data_;
  size_t data_bytes_ = 0;
  std::string* datum_ = nullptr;  // The one that is open.
  Unit unit_;
  UnitSide* side_ = nullptr;  // The one that is open.
  SegmentText whole_;
  SegmentText marked_;
  size_t mark_depth_ = 0;  // 0 outside any segment's <mrk>.
};

}  // namespace

std::unique_ptr<XmlHandler> NewXliffHandler(const XmlJob& job) {
  return std::make_unique<XliffHandler>(job);
}

}  // namespace weft
