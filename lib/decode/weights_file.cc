#include "decode/weights_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {
namespace {

// A sparse feature's name may hold a "#". One that starts with it is written "\#".
absl::string_view WithoutComment(absl::string_view line) {
  for (size_t i = 0; i < line.size(); ++i) {
    const bool in_name = i > 0 && line.find_first_of(" \t") > i;
    if (line[i] == '#' && !in_name) return absl::StripAsciiWhitespace(line.substr(0, i));
  }
  return line;
}

// `run` is the feature, if any, that the lines just before have given one value each.
absl::Status AddWeightLine(absl::string_view line, std::string& run, Weights& weights) {
  if (absl::StrContains(line, " ||| ")) {
    return absl::InvalidArgumentError("this is an n-best list, not a file of weights");
  }
  std::string text(line.substr(absl::StartsWith(line, "\\#") ? 1 : 0));
  const size_t name_end = std::min(text.find_first_of(" \t"), text.size());
  const absl::string_view first = absl::string_view(text).substr(0, name_end);
  if (double number = 0; absl::SimpleAtod(first, &number)) {
    return absl::InvalidArgumentError("weights need a name, as in \"LM0= 0.5\"");
  }
  if (!absl::StrContains(first, '=') && first.back() != ':') text.insert(name_end, "=");
  WEFT_ASSIGN_OR_RETURN(ParsedValues parsed, ParseNamedValues(text));
  WEFT_RETURN_IF_ERROR(Weights::CheckFinite(parsed.features));
  const std::string continued = std::exchange(run, "");
  for (NamedValues& entry : parsed.features) {
    if (parsed.features.size() == 1 && entry.values.size() == 1) run = entry.name;
    if (const std::vector<double>* before = weights.Find(entry.name)) {
      // As in mert-moses.pl's runN.dense.
      if (run != entry.name || continued != entry.name) {
        return absl::InvalidArgumentError(absl::StrCat(Quote(entry.name), " is given twice"));
      }
      entry.values.insert(entry.values.begin(), before->begin(), before->end());
    }
    weights.Set(entry.name, std::move(entry.values));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Weights> ReadWeights(const std::filesystem::path& path) {
  InputOptions options;
  options.normalize = false;  // Names must match those of a list, byte for byte.
  WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(path, options));
  return ReadWeights(lines);
}

absl::StatusOr<Weights> ReadWeights(LineReader& lines) {
  Weights weights;
  bool in_weights = true;
  std::string run;
  while (lines.Next()) {
    const absl::string_view line = WithoutComment(absl::StripAsciiWhitespace(lines.line()));
    if (line.empty()) continue;
    if (line.front() == '[' && line.back() == ']') {
      in_weights = line == "[weight]";
    } else if (in_weights) {
      const absl::Status status = AddWeightLine(line, run, weights);
      if (!status.ok()) return lines.Error(status.message());
    }
  }
  WEFT_RETURN_IF_ERROR(lines.status());
  if (weights.entries().empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(lines.name(),
                     ": no weights; expected lines such as \"LM0= 0.5\", alone or under [weight]"));
  }
  return weights;
}

std::string FormatWeights(const Weights& weights) {
  std::string text;
  for (const NamedValues& entry : weights.entries()) {
    if (absl::StartsWith(entry.name, "#")) text += '\\';
    if (absl::StartsWith(entry.name, "\uFEFF")) text += ' ';  // Or it would be a byte-order mark.
    AppendNamedValues(entry.name, entry.values, LabelStyle::kMoses, text);
    text += '\n';
  }
  return text;
}

}  // namespace weft
