#include "bilanguage/attachment.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "base/hash.h"
#include "base/memory/record_sorter.h"

namespace weft {
namespace {

constexpr int kAttachmentRounds = 3;

// The weight of a target word's overall share in an affinity, in occurrences of the source word.
constexpr float kAffinitySmoothing = 10;

uint64_t JointKey(WordId source, WordId target) { return Mix64((uint64_t{source} << 32) | target); }

// Calls visit(begin, end) for each longest run of words without an owner.
template <typename Visit>
void ForEachGap(const std::vector<int32_t>& owners, Visit visit) {
  for (size_t begin = 0; begin < owners.size(); ++begin) {
    if (owners[begin] >= 0) continue;
    size_t end = begin;
    while (end < owners.size() && owners[end] < 0) ++end;
    visit(begin, end);
    begin = end;
  }
}

}  // namespace

// The part of one target word that goes to one source word.
struct Attachment::Share {
  uint64_t key = 0;
  float amount = 0;

  uint64_t Key() const { return key; }
  bool operator<(const Share& other) const {
    return std::tie(key, amount) < std::tie(other.key, other.amount);
  }
};

// Expectation maximisation: each target word is shared among its possible owners by affinity.
Attachment Attachment::Train(const ParallelCorpus& corpus, const CorpusLinks& links, int threads) {
  const auto scaled_counts = [](const Corpus& side, double scale) {
    std::vector<float> values;
    for (const uint64_t count : side.sentences.Counts(side.words.size())) {
      values.push_back(static_cast<float>(scale * static_cast<double>(count)));
    }
    return Array<float>(std::move(values));
  };
  Attachment result;
  result.target_shares_ = scaled_counts(
      corpus.target, 1 / static_cast<double>(corpus.target.sentences.words().size() + 1));

  for (int round = 0; round < kAttachmentRounds; ++round) {
    result.Reestimate(corpus, links, threads);
    // Without these the first round shares equally.
    if (round == 0) result.source_counts_ = scaled_counts(corpus.source, 1);
  }
  return result;
}

void Attachment::Reestimate(const ParallelCorpus& corpus, const CorpusLinks& links, int threads) {
  RecordSorter<Share> sorter(threads);
  ParallelFor(corpus.size(), threads, [&](size_t n, int worker) {
    for (const Share& share :
         Shares(corpus.source.sentences[n], corpus.target.sentences[n], links[n])) {
      sorter.Add(worker, share);
    }
  });
  const auto add_up = [](absl::Span<const Share> sorted, int /*worker*/) {
    std::vector<Share> sums;
    ForEachKey(sorted, [&](absl::Span<const Share> shares) {
      double sum = 0;
      for (const Share& share : shares) sum += share.amount;
      if (sum > 1) sums.push_back({shares[0].key, static_cast<float>(sum - 1)});
    });
    return sums;
  };
  std::vector<uint64_t> keys;
  std::vector<float> counts;
  sorter.Merge(add_up, [&](const std::vector<Share>& sums) {
    for (const Share& sum : sums) {
      keys.push_back(sum.key);
      counts.push_back(sum.amount);
    }
  });
  joint_index_ = KeyIndex(keys);
  joint_counts_ = Array<float>(std::move(counts));
}

std::vector<Attachment::Share> Attachment::Shares(WordSpan source, WordSpan target,
                                                  absl::Span<const Link> links) const {
  Links choices(links.begin(), links.end());
  const std::vector<int32_t> owners = LinkedOwners(source, target, links);
  ForEachGap(owners, [&](size_t begin, size_t end) {
    for (size_t j = begin; j < end; ++j) {
      if (begin > 0) choices.push_back({owners[begin - 1], static_cast<int32_t>(j)});
      if (end < owners.size()) choices.push_back({owners[end], static_cast<int32_t>(j)});
    }
  });
  std::vector<Share> shares;
  shares.reserve(choices.size());
  std::vector<float> totals(target.size());
  for (const Link choice : choices) {
    const WordId from = source[choice.source];
    const WordId to = target[choice.target];
    shares.push_back({JointKey(from, to), Affinity(from, to)});
    totals[choice.target] += shares.back().amount;
  }
  for (size_t k = 0; k < choices.size(); ++k) shares[k].amount /= totals[choices[k].target];
  return shares;
}

absl::StatusOr<Attachment> Attachment::Load(const PartReader& part) {
  Attachment result;
  WEFT_ASSIGN_OR_RETURN(result.source_counts_, part.Get<float>("source-counts"));
  WEFT_ASSIGN_OR_RETURN(result.target_shares_, part.Get<float>("target-shares"));
  WEFT_ASSIGN_OR_RETURN(result.joint_index_, KeyIndex::Load(part.Scope("joint-index")));
  WEFT_ASSIGN_OR_RETURN(result.joint_counts_, part.Get<float>("joint-counts"));
  if (result.joint_counts_.size() != result.joint_index_.size()) {
    return part.Damaged("joint-counts");
  }
  return result;
}

void Attachment::Save(const PartWriter& part) const {
  part.Put("source-counts", source_counts_);
  part.Put("target-shares", target_shares_);
  joint_index_.Save(part.Scope("joint-index"));
  part.Put("joint-counts", joint_counts_);
}

float Attachment::Affinity(WordId source, WordId target) const {
  constexpr float kLeastShare = 1e-9F;
  const uint32_t position = joint_index_.Find(JointKey(source, target));
  const float joint = position == KeyIndex::kAbsent ? 0 : joint_counts_[position];
  const float share = target < target_shares_.size() ? target_shares_[target] : 0;
  const float count = source < source_counts_.size() ? source_counts_[source] : 0;
  return (joint + kAffinitySmoothing * std::max(share, kLeastShare)) / (count + kAffinitySmoothing);
}

std::vector<int32_t> Attachment::LinkedOwners(WordSpan source, WordSpan target,
                                              absl::Span<const Link> links) const {
  std::vector<int32_t> owners(target.size(), -1);
  for (const Link link : links) {
    int32_t& owner = owners[link.target];
    const auto rank = [&](int32_t i) {
      return std::pair(Affinity(source[i], target[link.target]), -i);
    };
    if (owner < 0 || rank(link.source) > rank(owner)) owner = link.source;
  }
  KeepBestRuns(source, target, owners);
  return owners;
}

void Attachment::KeepBestRuns(WordSpan source, WordSpan target,
                              std::vector<int32_t>& owners) const {
  // Owners that never go back have one run each.
  int32_t highest = -1;
  bool goes_back = false;
  for (const int32_t owner : owners) {
    goes_back |= owner >= 0 && owner < highest;
    highest = std::max(highest, owner);
  }
  if (!goes_back) return;

  struct Run {
    size_t begin;
    size_t end;
    int32_t owner;
  };
  absl::InlinedVector<Run, 64> runs;
  for (size_t j = 0; j < owners.size(); ++j) {
    if (owners[j] < 0) continue;
    if (runs.empty() || runs.back().owner != owners[j]) runs.push_back({j, j, owners[j]});
    runs.back().end = j + 1;
  }
  // Of two that are about as likely, the one nearer the diagonal is the better.
  const auto strength = [&](const Run& run) {
    double sum = 0;
    for (size_t j = run.begin; j < run.end; ++j) {
      if (owners[j] >= 0) sum += Affinity(source[run.owner], target[j]);
    }
    const double shift =
        (run.owner + 0.5) / static_cast<double>(source.size()) -
        0.5 * static_cast<double>(run.begin + run.end) / static_cast<double>(target.size());
    return sum / (1 + std::abs(shift));
  };
  absl::InlinedVector<const Run*, 64> best(source.size());
  for (const Run& run : runs) {
    const Run*& kept = best[run.owner];
    const Run* dropped = &run;
    if (kept == nullptr || strength(run) > strength(*kept)) std::swap(kept, dropped);
    if (dropped != nullptr) std::fill(&owners[dropped->begin], &owners[dropped->end - 1] + 1, -1);
  }
}

size_t Attachment::Split(WordId before, WordSpan gap, WordId after) const {
  size_t best = 0;
  double best_gain = 0;
  double gain = 0;
  for (size_t k = 0; k < gap.size(); ++k) {
    gain += std::log(Affinity(before, gap[k]) / Affinity(after, gap[k]));
    if (gain > best_gain) {
      best_gain = gain;
      best = k + 1;
    }
  }
  return best;
}

std::vector<int32_t> Attachment::Owners(WordSpan source, WordSpan target,
                                        absl::Span<const Link> links) const {
  if (source.empty()) return {};
  std::vector<int32_t> owners = LinkedOwners(source, target, links);
  if (links.empty()) {
    for (size_t j = 0; j < target.size(); ++j) {
      owners[j] = static_cast<int32_t>((2 * j + 1) * source.size() / (2 * target.size()));
    }
    return owners;
  }
  ForEachGap(owners, [&](size_t begin, size_t end) {
    const int32_t before = owners[begin > 0 ? begin - 1 : end];
    const int32_t after = owners[end < owners.size() ? end : begin - 1];
    const size_t split =
        begin + Split(source[before], target.subspan(begin, end - begin), source[after]);
    for (size_t j = begin; j < end; ++j) owners[j] = j < split ? before : after;
  });
  return owners;
}

}  // namespace weft
