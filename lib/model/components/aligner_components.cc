#include <algorithm>
#include <memory>

#include "align/training.h"
#include "model/components/aligner_links.h"
#include "model/components/aligner_scorer.h"
#include "model/components/components.h"

namespace weft {
namespace {

void SaveCorpusLinks(const std::vector<Links>& corpus_links, const PartWriter& part) {
  std::vector<uint64_t> starts = {0};
  part.Put("links", Links());
  for (Links links : corpus_links) {
    std::sort(links.begin(), links.end());
    links.erase(std::unique(links.begin(), links.end()), links.end());
    part.Append(links);
    starts.push_back(starts.back() + links.size());
  }
  part.Put("link-starts", starts);
}

absl::Status TrainAlignerPart(const Training& training, const PartWriter& part) {
  AlignerOptions options;
  options.threads = training.options.threads;
  const AlignedCorpus aligned = TrainAligner(training.corpus, options);
  aligned.aligner.Save(part.Scope("model"));
  SaveCorpusLinks(training.links.empty() ? aligned.links : training.links, part);
  return absl::OkStatus();
}

absl::Status LoadAlignerPart(const PartReader& part, Assembly& assembly) {
  WEFT_ASSIGN_OR_RETURN(const WordAligner aligner, WordAligner::Load(part.Scope("model")));
  assembly.aligner = std::make_shared<const WordAligner>(aligner);
  assembly.scorers.push_back(MakeLexicalScorer(aligner));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Links>> LoadCorpusLinks(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(const Array<Link> links, part.Get<Link>("links"));
  WEFT_ASSIGN_OR_RETURN(const Array<uint64_t> starts, part.Get<uint64_t>("link-starts"));
  if (starts.empty() || starts.back() != links.size() ||
      !std::is_sorted(starts.begin(), starts.end())) {
    return part.Damaged("link-starts");
  }
  std::vector<Links> corpus_links;
  corpus_links.reserve(starts.size() - 1);
  for (size_t i = 1; i < starts.size(); ++i) {
    corpus_links.emplace_back(links.begin() + starts[i - 1], links.begin() + starts[i]);
  }
  return corpus_links;
}

std::vector<Component> AlignerComponents() {
  return {{"aligner", "Word alignment", {}, TrainAlignerPart, LoadAlignerPart}};
}

}  // namespace weft
