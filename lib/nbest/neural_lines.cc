#include "nbest/neural_lines.h"

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "base/utf8.h"
#include "nbest/decoder_marks.h"
#include "nbest/moses_line.h"
#include "nbest/writer.h"

namespace weft {
namespace {

constexpr absl::string_view kBars = "|||";

// A number, perhaps as PyTorch prints it: "tensor(-0.31, device='cuda:0')".
std::optional<double> ParseScore(absl::string_view field) {
  if (absl::ConsumePrefix(&field, "tensor(")) field = field.substr(0, field.find_first_of(",)"));
  double score = 0;
  return absl::SimpleAtod(field, &score) ? std::optional(score) : std::nullopt;
}

// Takes links and rows of numbers off the end of `text`. Any other "|||" is part of the text.
BareHypothesis WithTrailingFields(absl::string_view text, std::optional<double> score) {
  BareHypothesis hypothesis;
  hypothesis.score = score;
  for (size_t at = 0; (at = text.rfind(kBars)) != absl::string_view::npos;) {
    const absl::string_view field = StripBlanks(text.substr(at + kBars.size()));
    if (field.find_first_not_of("0123456789-+.,;e ") != absl::string_view::npos) break;
    if (absl::StatusOr<Links> links = ParseLinks(field); links.ok()) {
      if (!links->empty()) hypothesis.links = *std::move(links);
    } else if (absl::StrContains(field, '.')) {
      hypothesis.notes.insert(hypothesis.notes.begin(), absl::StrCat("values=", field));
    } else {
      break;
    }
    text = text.substr(0, at);
  }
  hypothesis.text = std::string(StripBlanks(text));
  return hypothesis;
}

const rapidjson::Value* JsonMember(const rapidjson::Value& object, const char* name) {
  const auto found = object.FindMember(name);
  return found == object.MemberEnd() || found->value.IsNull() ? nullptr : &found->value;
}

absl::StatusOr<std::string> JsonSentence(const rapidjson::Value& value) {
  if (!value.IsString()) return absl::InvalidArgumentError("a translation is not a string");
  std::string text(value.GetString(), value.GetStringLength());
  if (!IsValidUtf8(text)) return absl::InvalidArgumentError("a string holds half a surrogate pair");
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
  return text;
}

// With target factors a score is a list, the words' own first.
absl::StatusOr<BareHypothesis> SockeyeHypothesis(const rapidjson::Value& text,
                                                 const rapidjson::Value* cost) {
  BareHypothesis hypothesis;
  WEFT_ASSIGN_OR_RETURN(hypothesis.text, JsonSentence(text));
  if (cost == nullptr) return hypothesis;
  if (cost->IsArray() && !cost->Empty()) cost = cost->Begin();
  if (!cost->IsNumber()) return absl::InvalidArgumentError("a score is not a number");
  hypothesis.score = -cost->GetDouble();
  return hypothesis;
}

absl::Status ReadSockeyeHypotheses(const rapidjson::Value& object, SockeyeLine& line) {
  const rapidjson::Value* const texts = JsonMember(object, "translations");
  if (texts == nullptr) {
    const rapidjson::Value* const text = JsonMember(object, "translation");
    if (text == nullptr) return absl::InvalidArgumentError("there is no \"translations\"");
    WEFT_ASSIGN_OR_RETURN(line.hypotheses.emplace_back(),
                          SockeyeHypothesis(*text, JsonMember(object, "score")));
    return absl::OkStatus();
  }
  const rapidjson::Value* const costs = JsonMember(object, "scores");
  if (!texts->IsArray() || (costs != nullptr && !costs->IsArray())) {
    return absl::InvalidArgumentError("\"translations\" and \"scores\" must be lists");
  }
  if (costs != nullptr && costs->Size() != texts->Size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("there are ", texts->Size(), " translations and ", costs->Size(), " scores"));
  }
  for (rapidjson::SizeType i = 0; i < texts->Size(); ++i) {
    WEFT_ASSIGN_OR_RETURN(line.hypotheses.emplace_back(),
                          SockeyeHypothesis((*texts)[i], costs ? &(*costs)[i] : nullptr));
  }
  return absl::OkStatus();
}

}  // namespace

std::optional<BareHypothesis> ParseScoreBarsText(absl::string_view line) {
  const size_t bars = line.find(kBars);
  if (bars == absl::string_view::npos) return std::nullopt;
  const std::optional<double> score = ParseScore(line.substr(0, bars));
  if (!score) return std::nullopt;
  return WithTrailingFields(line.substr(bars + kBars.size()), score);
}

std::optional<BareHypothesis> ParseTextTabScore(absl::string_view line) {
  std::vector<absl::string_view> fields =
      absl::StrSplit(absl::StripTrailingAsciiWhitespace(line), '\t');
  size_t first_number = fields.size();
  while (first_number > 1 && ParseScore(fields[first_number - 1])) --first_number;
  if (first_number == fields.size()) return std::nullopt;
  BareHypothesis hypothesis = WithTrailingFields(
      line.substr(0, fields[first_number].data() - line.data()), ParseScore(fields[first_number]));
  for (size_t i = first_number + 1; i < fields.size(); ++i) {
    hypothesis.notes.push_back(absl::StrCat("values=", fields[i]));
  }
  return hypothesis;
}

std::optional<BareHypothesis> ParseScoreTabText(absl::string_view line) {
  const size_t tab = line.find('\t');
  if (tab == absl::string_view::npos) return std::nullopt;
  // A whole number is more likely a line's id.
  const absl::string_view field = line.substr(0, tab);
  if (std::all_of(field.begin(), field.end(), absl::ascii_isdigit)) return std::nullopt;
  const std::optional<double> score = ParseScore(field);
  if (!score) return std::nullopt;
  return WithTrailingFields(line.substr(tab + 1), score);
}

BareHypothesis ParseTextAlone(absl::string_view line) {
  const size_t bars = line.rfind(kBars);
  if (bars != absl::string_view::npos && LooksLikeLinks(line.substr(bars + kBars.size()))) {
    return WithTrailingFields(line, std::nullopt);
  }
  return {std::string(StripBlanks(line)), std::nullopt, {}, {}};
}

std::optional<KaldiLine> ParseKaldiLine(absl::string_view line) {
  KaldiLine parsed;
  line = StripBlanks(line);
  parsed.key = line.substr(0, line.find_first_of(" \t"));
  const size_t dash = parsed.key.rfind('-');
  if (dash == absl::string_view::npos || dash == 0 || absl::StrContains(parsed.key, '|') ||
      !absl::SimpleAtoi(parsed.key.substr(dash + 1), &parsed.rank)) {
    return std::nullopt;
  }
  parsed.utterance = parsed.key.substr(0, dash);
  parsed.text = StripBlanks(line.substr(parsed.key.size()));
  return parsed;
}

bool LooksLikeSockeyeLine(absl::string_view line) {
  line = StripBlanks(line);
  return absl::StartsWith(line, "{\"") && absl::StrContains(line, "\":");
}

absl::StatusOr<SockeyeLine> ParseSockeyeLine(absl::string_view line) {
  rapidjson::Document object;
  // Python writes NaN and Infinity, which JSON lacks.
  object.Parse<rapidjson::kParseIterativeFlag | rapidjson::kParseNanAndInfFlag>(line.data(),
                                                                                line.size());
  if (object.HasParseError()) {
    return absl::InvalidArgumentError(
        absl::StrCat("not a line of JSON, at byte ", object.GetErrorOffset() + 1, ": ",
                     rapidjson::GetParseError_En(object.GetParseError())));
  }
  if (!object.IsObject()) return absl::InvalidArgumentError("expected a JSON object");
  SockeyeLine parsed;
  WEFT_RETURN_IF_ERROR(ReadSockeyeHypotheses(object, parsed));
  if (const auto* id = JsonMember(object, "sentence_id"); id != nullptr && id->IsUint64()) {
    parsed.id = id->GetUint64();
  }
  if (const auto* source = JsonMember(object, "text"); source != nullptr && source->IsString()) {
    WEFT_ASSIGN_OR_RETURN(parsed.source, JsonSentence(*source));
  }
  return parsed;
}

void MakeEntry(uint64_t id, const BareHypothesis& hypothesis, const NBestOptions& options,
               NBestEntry& entry) {
  entry.id = id;
  entry.target = options.Join(hypothesis.text);
  entry.total = hypothesis.score;
  if (hypothesis.score) entry.features = {{std::string(kScoreFeature), {*hypothesis.score}}};
  if (options.read_alignments) entry.links = hypothesis.links;
  entry.attention_links = true;

  entry.lines = FormatMosesLine(id, hypothesis.text, entry.features, entry.total.value_or(0));
  entry.layout.total_end = entry.lines.size();
  entry.layout.total_begin = entry.lines.rfind(' ') + 1;
  entry.layout.features_end = entry.lines.rfind(" ||| ");
  // Named, so that no reader takes them for Moses' links or for a total.
  if (!hypothesis.links.empty()) {
    absl::StrAppend(&entry.lines, " ||| links=", FormatLinks(hypothesis.links));
  }
  for (const std::string& note : hypothesis.notes) absl::StrAppend(&entry.lines, " ||| ", note);
  entry.lines += '\n';
}

}  // namespace weft
