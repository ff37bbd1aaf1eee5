#include "engines/recurrent/network.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

namespace weft {
namespace {

constexpr uint32_t kWidestLayer = 4096;
// A source word with less attention than this is left out of the context.
constexpr float kLeastAttention = 1e-4F;
// What a score that has overflowed counts as.
constexpr float kLeastLogProbability = -100;

// For each source word, its key, and then its value already taken through kContextMap, which is
// linear: that is cheaper than to take each context through it.
void Encode(const RecurrentNetwork& network, absl::Span<const UnitId> source, FloatMatrix& memory) {
  const NetworkShape& shape = network.shape;
  const size_t size = source.size();
  const size_t half = shape.state / 2;
  FloatMatrix words(size, shape.embedding);
  network.source_vectors.Gather(source, words);
  FloatMatrix states(size, shape.state);
  FloatMatrix gates(size, 3 * half);
  const FloatMatrix zeros(1, half);
  for (const bool backward : {false, true}) {
    network.maps[backward ? kBackwardInput : kForwardInput].Apply(words, gates);
    const MatrixView own = states.Columns(backward ? half : 0, half);
    const FloatMatrix recurrent(1, 3 * half);
    const float* last = zeros[0];
    for (size_t step = 0; step < size; ++step) {
      const size_t j = backward ? size - 1 - step : step;
      GruStep(gates[j], recurrent[0], last, own[j], half);
      network.maps[backward ? kBackwardState : kForwardState].Apply(own.Rows(j, 1), recurrent);
      last = own[j];
    }
  }
  const FloatMatrix both(size, shape.output());
  network.maps[kMemoryMap].Apply(states, both);
  const MatrixView values = both.Columns(shape.embedding, shape.embedding);
  memory.Reset(size, shape.embedding + shape.gates() + shape.output());
  for (size_t j = 0; j < size; ++j) {
    std::copy_n(both[j], shape.embedding, memory[j]);
    AddScaled(1, words[j], values[j], shape.embedding);
  }
  network.maps[kContextMap].Apply(values,
                                  memory.Columns(shape.embedding, shape.gates() + shape.output()));
}

// Walks the tree of the targets' prefixes, all those of one length at a time.
class PrefixScorer {
 public:
  PrefixScorer(const RecurrentNetwork& network, MatrixView memory)
      : network_(network),
        shape_(network.shape),
        memory_(memory),
        end_(network.target_units.Of(kEndSentence)) {}

  absl::Status Score(absl::Span<const std::vector<UnitId>> targets, double* totals,
                     const StopToken& stop) {
    ProjectInputs(targets);
    Resize(now_, 1);
    std::vector<Branch> branches = {{0, end_}};
    std::vector<uint32_t> prefix_of(targets.size());
    for (size_t length = 0; !branches.empty(); ++length) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      Advance(branches);
      branches.clear();
      std::map<Branch, std::pair<float, uint32_t>> known;  // Its score, and its prefix.
      for (size_t i = 0; i < targets.size(); ++i) {
        if (length > targets[i].size()) continue;
        const Branch branch = {prefix_of[i],
                               length < targets[i].size() ? targets[i][length] : end_};
        const auto [entry, added] = known.try_emplace(branch);
        if (added) entry->second = {LogProbability(branch), branches.size()};
        if (added && branch.second != end_) branches.push_back(branch);
        totals[i] += entry->second.first;
        prefix_of[i] = entry->second.second;
      }
    }
    return absl::OkStatus();
  }

 private:
  using Branch = std::pair<uint32_t, UnitId>;  // A prefix, and the unit after it.

  // A row for each prefix of one length.
  struct Level {
    FloatMatrix states;
    FloatMatrix of_state;    // kDecoderState's outputs.
    FloatMatrix of_context;  // kContextMap's.
  };

  void Resize(Level* level, size_t rows) const {
    level->states.Reset(rows, shape_.state);
    level->of_state.Reset(rows, shape_.SizeOf(kDecoderState).second);
    level->of_context.Reset(rows, shape_.SizeOf(kContextMap).second);
  }

  void ProjectInputs(absl::Span<const std::vector<UnitId>> targets) {
    std::vector<UnitId> units = {end_};
    input_rows_ = {{end_, 0}};
    for (const std::vector<UnitId>& target : targets) {
      for (const UnitId unit : target) {
        if (input_rows_.try_emplace(unit, units.size()).second) units.push_back(unit);
      }
    }
    const FloatMatrix vectors(units.size(), shape_.embedding);
    network_.target_vectors.Gather(units, vectors);
    inputs_.Reset(units.size(), shape_.gates());
    network_.maps[kDecoderInput].Apply(vectors, inputs_);
  }

  // The branches become the prefixes.
  void Advance(absl::Span<const Branch> branches) {
    std::swap(now_, before_);
    Resize(now_, branches.size());
    for (size_t i = 0; i < branches.size(); ++i) {
      const auto [prefix, unit] = branches[i];
      scratch_.assign(before_->of_context[prefix], before_->of_context[prefix] + shape_.gates());
      AddScaled(1, inputs_[input_rows_.at(unit)], scratch_.data(), shape_.gates());
      GruStep(scratch_.data(), before_->of_state[prefix], before_->states[prefix], now_->states[i],
              shape_.state);
    }
    network_.maps[kDecoderState].Apply(now_->states, now_->of_state);
    const MatrixView outputs = Outputs();
    for (size_t i = 0; i < branches.size(); ++i) {
      Attend(outputs[i] + shape_.output(), now_->of_context[i]);
      AddScaled(1, now_->of_context[i] + shape_.gates(), outputs[i], shape_.output());
      ApplyTanh(outputs[i], shape_.output());
    }
    class_scores_.Reset(branches.size(), shape_.SizeOf(kClassMap).second);
    network_.maps[kClassMap].Apply(outputs.Columns(0, shape_.embedding), class_scores_);
    class_totals_.clear();
    for (size_t i = 0; i < branches.size(); ++i) {
      scratch_.assign(class_scores_[i], class_scores_[i] + class_scores_.columns);
      class_totals_.push_back(SoftmaxOfFirst(scratch_.data(), shape_.classes));
    }
  }

  MatrixView Outputs() const { return now_->of_state.Columns(shape_.gates(), shape_.output()); }

  void Attend(const float* query, float* of_context) {
    scratch_.resize(PadForKernels(memory_.rows));
    DotRows(query, memory_.data, memory_.stride, memory_.rows, shape_.embedding, scratch_.data());
    for (float& score : scratch_) score *= kAttentionScale;
    SoftmaxOfFirst(scratch_.data(), memory_.rows);
    for (size_t j = 0; j < memory_.rows; ++j) {
      if (scratch_[j] < kLeastAttention) continue;
      AddScaled(scratch_[j], memory_[j] + shape_.embedding, of_context,
                memory_.columns - shape_.embedding);
    }
  }

  float LogProbability(Branch branch) {
    const auto [prefix, unit] = branch;
    const UnitMap& units = network_.target_units;
    const ClassId id = units.ClassOf(unit);
    const UnitId first = units.FirstIn(id);
    const size_t count = units.CountIn(id);
    scratch_.resize(PadForKernels(count));
    network_.target_vectors.Dot(Outputs()[prefix] + shape_.embedding, first, count,
                                scratch_.data());
    for (size_t i = 0; i < count; ++i) scratch_[i] += units.priors()[first + i];
    const float own = class_scores_[prefix][id] - class_totals_[prefix] + scratch_[unit - first];
    const float log = own - SoftmaxOfFirst(scratch_.data(), count);
    return std::isfinite(log) ? log : kLeastLogProbability;
  }

  const RecurrentNetwork& network_;
  const NetworkShape shape_;
  const MatrixView memory_;
  const UnitId end_;
  absl::flat_hash_map<UnitId, size_t> input_rows_;
  FloatMatrix inputs_;  // kDecoderInput's outputs.
  std::array<Level, 2> levels_;
  Level* now_ = levels_.data();
  Level* before_ = now_ + 1;
  FloatMatrix class_scores_;
  std::vector<float> class_totals_;
  AlignedFloats scratch_;
};

}  // namespace

std::pair<size_t, size_t> NetworkShape::SizeOf(int map) const {
  switch (map) {
    case kForwardInput:
    case kBackwardInput:
      return {embedding, gates() / 2};
    case kForwardState:
    case kBackwardState:
      return {state / 2, gates() / 2};
    case kMemoryMap:
      return {state, output()};
    case kDecoderInput:
      return {embedding, gates()};
    case kDecoderState:
      return {state, gates() + output() + embedding};
    case kContextMap:
      return {embedding, gates() + output()};
    default:
      return {embedding, (classes + kPanelWidth - 1) / kPanelWidth * kPanelWidth};
  }
}

absl::StatusOr<RecurrentNetwork> RecurrentNetwork::Load(const PartReader& part,
                                                        const UnitMap& source_units,
                                                        const UnitMap& target_units) {
  WEFT_ASSIGN_OR_RETURN(const NetworkShape shape, part.GetValue<NetworkShape>("shape"));
  for (const uint32_t width : {shape.embedding, shape.state}) {
    if (width == 0 || width > kWidestLayer || width % (2 * kPanelWidth) != 0)
      return part.Damaged("shape");
  }
  if (shape.classes != target_units.class_count()) return part.Damaged("shape");
  RecurrentNetwork network = {shape, source_units, target_units, {}, {}, {}};
  WEFT_ASSIGN_OR_RETURN(
      network.source_vectors,
      ByteVectors::Load(part.Scope("source"), source_units.size(), shape.embedding));
  WEFT_ASSIGN_OR_RETURN(
      network.target_vectors,
      ByteVectors::Load(part.Scope("target"), target_units.size(), shape.embedding));
  for (int map = 0; map < kNetworkMaps; ++map) {
    const auto [inputs, outputs] = shape.SizeOf(map);
    WEFT_ASSIGN_OR_RETURN(network.maps[map],
                          ByteMatrix::Load(part.Scope(absl::StrCat(map)), inputs, outputs));
  }
  return network;
}

void RecurrentNetwork::Save(const PartWriter& part) const {
  part.PutValue("shape", shape);
  source_vectors.Save(part.Scope("source"));
  target_vectors.Save(part.Scope("target"));
  for (int map = 0; map < kNetworkMaps; ++map) maps[map].Save(part.Scope(absl::StrCat(map)));
}

absl::StatusOr<std::vector<double>> RecurrentNetwork::Score(
    std::vector<UnitId> source, absl::Span<const std::vector<UnitId>> targets,
    const StopToken& stop) const {
  constexpr size_t kTargetsAtOnce = 256;  // Bounds the memory.
  source.push_back(source_units.Of(kEndSentence));
  FloatMatrix memory;
  Encode(*this, source, memory);
  PrefixScorer scorer(*this, memory);
  std::vector<double> totals(targets.size());
  for (size_t first = 0; first < targets.size(); first += kTargetsAtOnce) {
    WEFT_RETURN_IF_ERROR(
        scorer.Score(targets.subspan(first, kTargetsAtOnce), &totals[first], stop));
  }
  return totals;
}

}  // namespace weft
