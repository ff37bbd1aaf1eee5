#include "align/gold_links.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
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
  for (Links* links : {&gold.sure, &gold.possible}) {
    std::sort(links->begin(), links->end());
    links->erase(std::unique(links->begin(), links->end()), links->end());
  }
  return gold;
}

}  // namespace

absl::StatusOr<std::vector<GoldLinks>> ReadGoldLinks(const std::filesystem::path& path,
                                                     const ParallelCorpus& corpus,
                                                     const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
  std::vector<GoldLinks> gold;
  bool any_sure = false;
  while (reader.Next()) {
    const size_t pair = gold.size();
    if (pair == corpus.size()) {
      return reader.Error(absl::StrCat("the corpus has only ", corpus.size(), " pairs"));
    }
    absl::StatusOr<GoldLinks> links = ParseGoldLinks(reader.line());
    if (!links.ok()) return reader.Error(links.status().message());
    const absl::Status inside = CheckLinks(links->possible, corpus.source.sentences[pair].size(),
                                           corpus.target.sentences[pair].size());
    if (!inside.ok()) return reader.Error(inside.message());
    any_sure |= !links->sure.empty();
    gold.push_back(*std::move(links));
  }
  WEFT_RETURN_IF_ERROR(reader.status());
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
