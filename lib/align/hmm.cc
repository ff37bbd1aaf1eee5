#include "align/hmm.h"

namespace weft {
namespace {

// In lanes, which lets the compiler vectorise it. `size` is a matrix' stride.
float PaddedDot(const float* a, const float* b, size_t size) {
  std::array<float, 4> lanes = {};
  for (size_t i = 0; i < size; i += lanes.size()) {
    for (size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane] += a[i + lane] * b[i + lane];
  }
  return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

float PaddedSum(const float* values, size_t size) {
  std::array<float, 4> lanes = {};
  for (size_t i = 0; i < size; i += lanes.size()) {
    for (size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane] += values[i + lane];
  }
  return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

}  // namespace

void DirectionalModel::InferModel1() {
  posteriors_ = emissions_;
  const size_t stride = posteriors_.stride();
  for (size_t j = 0; j < posteriors_.rows(); ++j) {
    float* row = posteriors_[j];
    const float scale = 1 / PaddedSum(row, stride);
    for (size_t i = 0; i < stride; ++i) row[i] *= scale;
  }
}

void DirectionalModel::InferHmm(absl::Span<const JumpWeights* const> jumps) {
  SetTransitions(jumps);
  Forward();
  Backward();
}

void DirectionalModel::SetTransitions(absl::Span<const JumpWeights* const> jumps) {
  const size_t positions = emissions_.columns();
  transitions_.Reset(positions, positions);
  transposed_.Reset(positions, positions);
  jump_totals_.resize(positions);
  endings_.assign(transitions_.stride(), 0);
  for (size_t from = 0; from < positions; ++from) {
    const JumpWeights& weights = *jumps[from];
    float* row = transitions_[from];
    for (size_t to = 1; to < positions; ++to) row[to] = weights[JumpIndex(from, to)];
    jump_totals_[from] = PaddedSum(row, transitions_.stride());
    const float scale = (1 - kNullProbability) / jump_totals_[from];
    for (size_t to = 1; to < positions; ++to) transposed_[to][from] = row[to] *= scale;
    const float ending = weights[JumpIndex(from, positions)];
    endings_[from] = ending / (ending + jump_totals_[from]);
  }
}

// Leaves in posteriors_ the probability of each link given the words so far.
void DirectionalModel::Forward() {
  const size_t words = emissions_.rows();
  const size_t stride = emissions_.stride();
  reached_.Reset(words + 1, emissions_.columns());
  posteriors_.Reset(words, emissions_.columns());
  scales_.resize(words);
  reached_[0][0] = 1;
  for (size_t j = 0; j < words; ++j) {
    const float* emission = emissions_[j];
    const float* before = reached_[j];
    float* linked = posteriors_[j];
    float* after = reached_[j + 1];
    CombineRows(transitions_, before, 1, linked);
    const float unlinked = kNullProbability * emission[0];
    const float scale = scales_[j] = 1 / (PaddedDot(linked, emission, stride) + unlinked);
    for (size_t i = 0; i < stride; ++i) linked[i] *= emission[i] * scale;
    for (size_t i = 0; i < stride; ++i) after[i] = linked[i] + before[i] * (unlinked * scale);
    // Only unlinked words stay at the start, so this would decay into slow subnormal numbers.
    if (after[0] < 1e-20F) after[0] = 0;
  }
}

void DirectionalModel::Backward() {
  const size_t words = emissions_.rows();
  const size_t stride = emissions_.stride();
  arrivals_.Reset(words, emissions_.columns());
  scratch_.Reset(2, emissions_.columns());
  float* rest = scratch_[0];  // The scaled probability of the later words, given the position.
  float* jumped = scratch_[1];
  const float end_scale = 1 / PaddedDot(reached_[words], endings_.data(), stride);
  for (size_t i = 0; i < stride; ++i) rest[i] = endings_[i] * end_scale;
  for (size_t j = words; j-- > 0;) {
    const float* emission = emissions_[j];
    const float scale = scales_[j];
    const float unlinked = kNullProbability * emission[0] * scale;
    float* posterior = posteriors_[j];
    float* arrival = arrivals_[j];
    for (size_t i = 0; i < stride; ++i) posterior[i] *= rest[i];
    posterior[0] = unlinked * PaddedDot(reached_[j], rest, stride);
    for (size_t i = 0; i < stride; ++i) arrival[i] = emission[i] * scale * rest[i];
    CombineRows(transposed_, arrival, 1, jumped);
    for (size_t i = 0; i < stride; ++i) rest[i] = jumped[i] + unlinked * rest[i];
  }
}

JumpEvidence DirectionalModel::EvidenceFrom(size_t from) {
  const size_t positions = emissions_.columns();
  float* taken = scratch_[0];
  CombineRows(arrivals_, reached_[0] + from, reached_.stride(), taken);
  const float* transition = transitions_[from];
  const float offered = PaddedDot(taken, transition, transitions_.stride()) / jump_totals_[from];
  JumpEvidence evidence;
  for (size_t to = 1; to < positions; ++to) {
    const size_t index = JumpIndex(from, to);
    evidence.taken[index] += taken[to] * transition[to];
    evidence.offered[index] += offered;
  }
  return evidence;
}

}  // namespace weft
