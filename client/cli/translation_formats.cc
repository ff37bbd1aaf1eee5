#include "client/cli/translation_formats.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/utf8.h"
#include "client/cli/output.h"
#include "nbest/writer.h"
#include "text/tokens.h"

namespace weft {
namespace {

using WireTokens = google::protobuf::RepeatedPtrField<std::string>;
using ExplanationRows = std::vector<std::vector<std::string>>;

// For each token, the space-separated word of `text` that it starts in, or -1 if that is unknown.
// The path through a lattice has no spans, and its text has a word for each token.
std::vector<int> WordsOfTokens(absl::string_view text, const WireTokens& tokens,
                               const google::protobuf::RepeatedPtrField<v1::TextSpan>& spans) {
  std::vector<absl::string_view> words;
  AppendTokens(text, words);
  if (spans.size() != tokens.size()) {
    std::vector<int> places(tokens.size(), -1);
    if (places.size() == words.size()) std::iota(places.begin(), places.end(), 0);
    return places;
  }
  std::vector<int> word_at;  // For each code point.
  size_t word = 0;
  for (size_t at = 0; at < text.size() && !words.empty();
       at += std::max<size_t>(1, Utf8Length(text.substr(at)))) {
    while (word + 1 < words.size() && words[word + 1].data() <= text.data() + at) ++word;
    word_at.push_back(static_cast<int>(word));
  }
  std::vector<int> result;
  result.reserve(spans.size());
  for (const v1::TextSpan& span : spans) {
    result.push_back(word_at.empty() ? -1
                                     : word_at[std::min<size_t>(span.begin(), word_at.size() - 1)]);
  }
  return result;
}

bool AllFound(const std::vector<int>& words) {
  return std::find(words.begin(), words.end(), -1) == words.end();
}

bool EachIsAWord(const std::vector<int>& words) {
  for (size_t i = 0; i < words.size(); ++i) {
    if (words[i] != static_cast<int>(i)) return false;
  }
  return true;
}

bool LinkIsInside(const v1::Link& link, const v1::Translation& translation) {
  return link.source() >= 0 && link.source() < translation.source_tokens_size() &&
         link.target() >= 0 && link.target() < translation.target_tokens_size();
}

std::string JoinTokenRange(const WireTokens& tokens, int begin, int end) {
  end = std::clamp(end, 0, tokens.size());
  begin = std::clamp(begin, 0, end);
  return begin == end ? "(nothing)"
                      : absl::StrJoin(tokens.begin() + begin, tokens.begin() + end, " ");
}

// A row for each phrase pair; a long one also shows the links inside it.
ExplanationRows PhraseRows(const v1::Translation& translation) {
  ExplanationRows rows;
  for (const v1::Segment& segment : translation.segmentation()) {
    std::vector<std::string> inside;
    for (const v1::Link& link : translation.links()) {
      if (LinkIsInside(link, translation) && link.target() >= segment.target_begin() &&
          link.target() < segment.target_end()) {
        inside.push_back(absl::StrCat(translation.source_tokens(link.source()), " → ",
                                      translation.target_tokens(link.target())));
      }
    }
    const bool long_pair = segment.source_end() - segment.source_begin() > 1 && !inside.empty();
    rows.push_back(
        {JoinTokenRange(translation.source_tokens(), segment.source_begin(), segment.source_end()),
         "→",
         JoinTokenRange(translation.target_tokens(), segment.target_begin(), segment.target_end()),
         long_pair ? "(" + absl::StrJoin(inside, ", ") + ")" : ""});
    const auto& hinted = translation.hinted_tokens();
    if (std::count(hinted.begin(), hinted.end(), segment.target_begin()) != 0)
      rows.back().back().insert(0, long_pair ? "from a hint " : "from a hint");
  }
  return rows;
}

// A row for each run of target words with the same source words, then the dropped source words.
ExplanationRows LinkRows(const v1::Translation& translation) {
  std::vector<std::vector<int>> sources(translation.target_tokens_size());
  std::vector<bool> used(translation.source_tokens_size());
  for (const v1::Link& link : translation.links()) {
    if (!LinkIsInside(link, translation)) continue;
    sources[link.target()].push_back(link.source());
    used[link.source()] = true;
  }
  const auto spell = [&](std::string* out, int i) { *out += translation.source_tokens(i); };
  ExplanationRows rows;
  for (int i = 0; i < translation.target_tokens_size(); ++i) {
    std::sort(sources[i].begin(), sources[i].end());
    if (i > 0 && sources[i] == sources[i - 1]) {
      absl::StrAppend(&rows.back()[2], " ", translation.target_tokens(i));
    } else {
      rows.push_back({sources[i].empty() ? "(nothing)" : absl::StrJoin(sources[i], " ", spell), "→",
                      translation.target_tokens(i)});
    }
  }
  for (int i = 0; i < translation.source_tokens_size(); ++i) {
    if (!used[i]) rows.push_back({translation.source_tokens(i), "→", "(nothing)"});
  }
  return rows;
}

ExplanationRows FeatureRows(const v1::Translation& translation, const Weights& weights) {
  const auto number = [](double value) { return absl::StrFormat("%.4f", value + 0.0); };
  ExplanationRows rows = {{"feature", "value", "weight", "adds"}};
  for (const v1::Feature& feature : translation.features()) {
    for (int i = 0; i < feature.values_size(); ++i) {
      const double weight = weights.Get(feature.name(), i);
      rows.push_back(
          {feature.values_size() > 1 ? absl::StrCat(feature.name(), "[", i, "]") : feature.name(),
           number(feature.values(i)), number(weight), number(feature.values(i) * weight)});
    }
  }
  rows.push_back({"total", "", "", number(translation.total())});
  return rows;
}

}  // namespace

std::string FormatNBestLine(uint64_t id, absl::string_view source,
                            const v1::Translation& translation) {
  std::vector<NamedValues> features;
  for (const v1::Feature& feature : translation.features()) {
    features.push_back({feature.name(), {feature.values().begin(), feature.values().end()}});
  }
  const std::vector<int> from =
      WordsOfTokens(source, translation.source_tokens(), translation.source_spans());
  const std::vector<int> to =
      WordsOfTokens(translation.text(), translation.target_tokens(), translation.target_spans());
  Links links;
  if (AllFound(from) && AllFound(to)) {
    for (const v1::Link& link : translation.links()) {
      if (LinkIsInside(link, translation))
        links.push_back({from[link.source()], to[link.target()]});
    }
  }
  std::sort(links.begin(), links.end());
  links.erase(std::unique(links.begin(), links.end()), links.end());
  Segmentation segmentation;
  if (EachIsAWord(from) && EachIsAWord(to)) {
    for (const v1::Segment& s : translation.segmentation()) {
      segmentation.push_back({s.source_begin(), s.source_end(), s.target_begin(), s.target_end()});
    }
  }
  return FormatMosesLine(id, translation.text(), features, translation.total(), segmentation,
                         links) +
         "\n";
}

std::string FormatProblems(const google::protobuf::RepeatedPtrField<v1::Problem>& problems) {
  const auto range = [](const v1::TextSpan& span) {
    return span.end() == 0 ? "-" : absl::StrCat(span.begin(), "-", span.end());
  };
  return absl::StrJoin(problems, ",", [&](std::string* out, const v1::Problem& problem) {
    absl::StrAppend(out, absl::AsciiStrToLower(v1::Problem::Kind_Name(problem.kind())), ":",
                    range(problem.source_span()), "/", range(problem.target_span()));
  });
}

absl::StatusOr<std::string> FormatWithConfidence(const v1::Translation& translation) {
  if (!translation.has_confidence()) {
    return absl::FailedPreconditionError(
        "this model gives no confidence, as it was saved without a checker; `weft-train "
        "add-checker --model DIR` adds one in seconds");
  }
  return absl::StrFormat("%.3f\t%s\t%s\n", translation.confidence(),
                         FormatProblems(translation.problems()), translation.text());
}

std::string ExplainTranslation(const v1::Translation& translation, const Weights& weights) {
  const ExplanationRows words =
      translation.segmentation().empty() ? LinkRows(translation) : PhraseRows(translation);
  if (words.empty()) return "\n";
  const std::string files = EscapeControls(absl::StrJoin(translation.memory_files(), ", "));
  return absl::StrCat(
      EscapeControls(translation.text()), "\n\n", FormatColumns(words, "llll"), "\n",
      translation.from_memory()
          ? absl::StrCat("  From the memory", files.empty() ? "" : ": ", files, ".\n")
          : FormatColumns(FeatureRows(translation, weights), "lrrr"),
      "\n");
}

}  // namespace weft
