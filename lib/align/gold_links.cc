#include "align/gold_links.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "text/tokens.h"

namespace weft {
namespace {

absl::StatusOr<GoldLinks> ParseGoldLinks(absl::string_view line) {
  GoldLinks gold;
  for (const std::string& token : SplitTokens(line)) {
    std::string plain = token;
    const size_t mark = plain.find_first_of("?p");
    if (mark != std::string::npos) plain[mark] = '-';
    const absl::StatusOr<Links> link = ParseLinks(plain);
    if (!link.ok() || link->size() != 1) {
      return absl::InvalidArgumentError(
          absl::StrCat("expected a link such as 0-1 or 0?1, found ", Quote(token)));
    }
    gold.possible.push_back(link->front());
    if (mark == std::string::npos) gold.sure.push_back(link->front());
  }
  return gold;
}

// The links as they are written.
struct GoldFile {
  std::vector<GoldLinks> pairs;
  std::vector<uint64_t> lines;  // Where each pair's links start.
  bool from_one = false;        // By its format.
};

// "pair source target [S|P] [confidence]", as in the shared tasks of 2003 and 2005.
struct SharedTaskLink {
  uint32_t pair = 0;
  Link link;
  bool sure = true;
};

std::optional<SharedTaskLink> ParseSharedTaskLink(absl::string_view line) {
  const std::vector<std::string> fields = SplitTokens(line);
  SharedTaskLink parsed;
  if (fields.size() < 3 || fields.size() > 5 || !absl::SimpleAtoi(fields[0], &parsed.pair) ||
      !absl::SimpleAtoi(fields[1], &parsed.link.source) ||
      !absl::SimpleAtoi(fields[2], &parsed.link.target) || parsed.pair == 0 ||
      parsed.link.source < 0 || parsed.link.target < 0) {
    return std::nullopt;
  }
  parsed.sure = fields.size() == 3 || fields[3] != "P";
  return parsed;
}

absl::Status AddGoldLine(const LineReader& reader, size_t most_pairs, GoldFile& file) {
  const std::optional<SharedTaskLink> one = ParseSharedTaskLink(reader.line());
  if (reader.line_number() == 1) file.from_one = one.has_value();
  const size_t pairs = file.from_one ? (one ? one->pair : 0) : file.pairs.size() + 1;
  const bool blank = SplitTokens(reader.line()).empty();
  if (blank && (file.from_one || pairs > most_pairs)) return absl::OkStatus();
  if (pairs == 0) return reader.Error("expected \"pair source target S\", as on the first line");
  if (pairs > most_pairs)
    return reader.Error(absl::StrCat("the corpus has only ", most_pairs, " pairs"));
  file.pairs.resize(std::max(file.pairs.size(), pairs));
  file.lines.resize(file.pairs.size(), reader.line_number());
  GoldLinks& gold = file.pairs[pairs - 1];
  if (file.from_one && one) {
    gold.possible.push_back(one->link);
    if (one->sure) gold.sure.push_back(one->link);
    return absl::OkStatus();
  }
  absl::StatusOr<GoldLinks> links = ParseGoldLinks(reader.line());
  if (!links.ok()) return reader.Error(links.status().message());
  gold = *std::move(links);
  return absl::OkStatus();
}

// Counted from 1, the last words' links lie just outside their pair, and a 0 can only mean no word.
bool SeemsToCountFromOne(const std::vector<GoldLinks>& gold, const ParallelCorpus& corpus) {
  constexpr size_t kPairsToBeSure = 10;
  size_t linked = 0;
  size_t outside = 0;
  bool any_zero = false;
  for (size_t i = 0; i < gold.size(); ++i) {
    const Links& links = gold[i].possible;
    const size_t sources = corpus.source.sentences[i].size();
    const size_t targets = corpus.target.sentences[i].size();
    for (const Link link : links) {
      if (link == Link{0, 0}) return false;
      any_zero = any_zero || link.source == 0 || link.target == 0;
    }
    linked += links.empty() ? 0 : 1;
    outside += CheckLinks(links, sources, targets).ok() ? 0 : 1;
  }
  if (any_zero) return outside >= 2 && 2 * outside > linked;
  return outside > 0 || linked >= kPairsToBeSure;
}

void CountFromZero(Links& links) {
  const auto to_no_word = [](Link link) { return link.source == 0 || link.target == 0; };
  links.erase(std::remove_if(links.begin(), links.end(), to_no_word), links.end());
  for (Link& link : links) link = {link.source - 1, link.target - 1};
}

}  // namespace

absl::StatusOr<std::vector<GoldLinks>> ReadGoldLinks(const std::filesystem::path& path,
                                                     const ParallelCorpus& corpus,
                                                     const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
  GoldFile file;
  while (reader.Next()) WEFT_RETURN_IF_ERROR(AddGoldLine(reader, corpus.size(), file));
  WEFT_RETURN_IF_ERROR(reader.status());
  std::vector<GoldLinks> gold = std::move(file.pairs);
  const bool from_one = file.from_one || SeemsToCountFromOne(gold, corpus);
  bool any_sure = false;
  for (size_t i = 0; i < gold.size(); ++i) {
    const size_t sources = corpus.source.sentences[i].size();
    const size_t targets = corpus.target.sentences[i].size();
    for (Links* links : {&gold[i].sure, &gold[i].possible}) {
      if (from_one) CountFromZero(*links);
      std::sort(links->begin(), links->end());
      links->erase(std::unique(links->begin(), links->end()), links->end());
    }
    if (const absl::Status inside = CheckLinks(gold[i].possible, sources, targets); !inside.ok()) {
      const bool swapped = CheckLinks(gold[i].possible, targets, sources).ok();
      return absl::InvalidArgumentError(
          absl::StrCat(reader.name(), ":", file.lines[i], ": ", inside.message(),
                       from_one ? ", once 1 is taken off each position" : "",
                       swapped ? "; are the source and the target swapped?" : ""));
    }
    any_sure |= !gold[i].sure.empty();
  }
  if (from_one) LogInfo(reader.name() + ": its positions count from 1, and are read so");
  if (!any_sure) return absl::InvalidArgumentError(reader.name() + ": there is no sure link");
  return gold;
}

AlignmentQuality CompareWithGold(const CorpusLinks& links, absl::Span<const GoldLinks> gold) {
  double made = 0;
  double sure = 0;
  double made_sure = 0;
  double made_possible = 0;
  for (size_t i = 0; i < gold.size(); ++i) {
    made += static_cast<double>(links[i].size());
    sure += static_cast<double>(gold[i].sure.size());
    for (const Link link : links[i]) {
      if (std::binary_search(gold[i].sure.begin(), gold[i].sure.end(), link)) ++made_sure;
      if (std::binary_search(gold[i].possible.begin(), gold[i].possible.end(), link)) {
        ++made_possible;
      }
    }
  }
  return {made_possible / std::max(made, 1.0), made_sure / std::max(sure, 1.0),
          1 - (made_sure + made_possible) / std::max(made + sure, 1.0)};
}

}  // namespace weft
