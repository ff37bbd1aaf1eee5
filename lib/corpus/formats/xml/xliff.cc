// XLIFF 1.2 and 2, with the tracked changes of Trados and memoQ.

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "corpus/formats/plural_forms.h"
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

// Whether a <context> tells messages apart, and is no place in the code or note to the translator.
bool IsMessageContext(const XmlElement& element) {
  const absl::string_view type = element.Attribute("context-type");
  return !IsAmong(type, "sourcefile linenumber numparams paramnotes") &&
         !absl::StrContains(type, "comment") && !absl::StrContains(type, "note");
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
    NoteContext(element, depth);
    if (element.name == "group" && element.Attribute("restype") == "x-gettext-plurals" &&
        job_.sink.request.plural_forms && plural_depth_ == 0) {
      plural_depth_ = depth;
    } else if (element.name == "unit") {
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
      unit_.is_header = element.Attribute("restype") == "x-gettext-domain-header";
      // The attribute "status" is memoQ's.
      unit_.standing =
          locked_[depth] || unit_.is_header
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
      job_.parser.CheckSegmentSize(datum_ == &context_part_ ? datum_->size()
                                                            : data_bytes_ += text.size());
    }
  }

  void Close(absl::string_view /*name*/) override {
    const size_t depth = job_.parser.depth();
    // A <context> is in a <context-group>, which is in the unit or group that it is about.
    if (datum_ == &context_part_ && depth > 2) AddContextPart(context_part_, contexts_[depth - 2]);
    datum_ = nullptr;
    if (side_ == nullptr) {
      if (depth == unit_.depth) CloseUnit();
      if (depth == plural_depth_) ClosePlural();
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
    bool is_header = false;
    TextUse use;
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

  // An element has the context of those around it, and its own name.
  void NoteContext(const XmlElement& element, size_t depth) {
    contexts_.resize(depth + 1);
    contexts_[depth] = contexts_[depth - 1];
    if (IsAmong(element.name, "group trans-unit unit"))
      AddContextPart(element.Attribute("resname name"), contexts_[depth]);
    if (element.name == "context" && IsMessageContext(element)) datum_ = &(context_part_ = "");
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
                   std::max(unit_.standing, standing), /*synonyms=*/false, unit_.use);
  }

  // Converters from PO and Qt make a unit of each form. The first has the singular for its source.
  void ClosePlural() {
    plural_depth_ = 0;
    const std::vector<Unit> units = std::exchange(plural_units_, {});
    if (units.empty()) return;
    // In a language of one form, a locked second unit only holds the plural source.
    const size_t forms =
        units.size() == 2 && units[1].standing == Standing::kLocked ? 1 : units.size();
    if (plural_language_ != units[0].languages[1]) {
      plural_language_ = units[0].languages[1];
      plurals_.SetLanguage(plural_language_ == Units::kUnnamedTarget ? job_.sink.target_language
                                                                     : plural_language_);
    }
    for (const auto [count, form] : plurals_.Samples(forms, job_.sink)) {
      if (form >= forms) continue;
      unit_ = units[form];
      unit_.use = {units[0].use.context, count};
      AddPair((count == 1 ? units.front() : units.back()).source.text, unit_.target.text,
              Standing::kUnmarked);
    }
  }

  void CloseUnit() {
    unit_.use.context = contexts_[std::exchange(unit_.depth, 0)];
    if (unit_.is_header) plurals_.ReadHeader(unit_.target.text, job_.sink);
    if (plural_depth_ > 0) {
      if (plural_units_.size() == kMostUnitTexts)
        return job_.parser.Fail("a message has too many forms");
      return plural_units_.push_back(unit_);
    }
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
  std::vector<bool> locked_;           // By depth.
  std::vector<std::string> contexts_;  // By depth.
  std::string context_part_;
  PluralForms plurals_;
  std::string plural_language_;
  size_t plural_depth_ = 0;  // 0 outside any group of plural forms.
  std::vector<Unit> plural_units_;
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
