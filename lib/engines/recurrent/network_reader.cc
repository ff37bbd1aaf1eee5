// The forward pass of the network of network.h, on a tree of target prefixes.
//
// A prefix's state is computed when the first word after it is asked for, together with those of
// the other queries, so that the weights are read once for all of them.

#include "engines/recurrent/network_reader.h"

#include <algorithm>
#include <cmath>
#include <memory_resource>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/status.h"

namespace weft {
namespace {

// A source word with less attention than this is left out of the context.
constexpr float kLeastAttention = 1e-4F;
// What a score that has overflowed counts as.
constexpr float kLeastLogProbability = -100;
constexpr size_t kFirstRowBytes = 256 << 10;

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
  memory.Reshape(size, shape.embedding + shape.gates() + shape.output());
  for (size_t j = 0; j < size; ++j) {
    std::copy_n(both[j], shape.embedding, memory[j]);
    AddScaled(1, words[j], values[j], shape.embedding);
  }
  network.maps[kContextMap].Apply(values,
                                  memory.Columns(shape.embedding, shape.gates() + shape.output()));
}

// The log of the softmax' normaliser. The array has room for PadForKernels(count).
float LogSumOfFirst(float* scores, size_t count) {
  std::fill(scores + count, scores + PadForKernels(count), kNoScore);
  return LogSumExp(scores, PadForKernels(count));
}

class NetworkReader final : public PrefixScorer {
 public:
  NetworkReader(const RecurrentNetwork& network, const Sentence& source, bool backward)
      : network_(network),
        shape_(network.shape),
        backward_(backward),
        end_(network.target_units.Of(kEndSentence)),
        of_state_(shape_.state),
        output_(of_state_ + shape_.gates()),
        of_context_(of_state_ + shape_.SizeOf(kDecoderState).second),
        classes_(of_context_ + shape_.SizeOf(kContextMap).second),
        row_width_(classes_ + shape_.SizeOf(kClassMap).second),
        zeros_(1, row_width_) {
    std::vector<UnitId> units = network.source_units.Of(source);
    units.push_back(network.source_units.Of(kEndSentence));
    Encode(network, units, memory_);
    prefixes_.push_back({zeros_[0], end_});
  }

  bool backward() const override { return backward_; }

  absl::Status Extend(absl::Span<Query> queries, const StopToken& stop) override {
    for (size_t turn = 0;; ++turn) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      active_.clear();
      for (Query& query : queries) {
        if (turn < query.words.size() + (query.ends ? 1 : 0)) active_.push_back(&query);
      }
      if (active_.empty()) return absl::OkStatus();
      ComputeStates();
      for (Query* query : active_) {
        query->prefix = After(query->prefix, UnitAt(*query, turn));
        query->score += prefixes_[query->prefix].score;
      }
    }
  }

 private:
  struct Prefix {
    const float* before = nullptr;  // The row of the prefix without its last unit.
    UnitId unit = 0;                // That unit,
    float score = 0;                // and its log probability.
    const float* row = nullptr;     // Null until a unit after it is scored.
    float class_total = 0;          // The log of the class softmax' normaliser.
  };

  UnitId UnitAt(const Query& query, size_t turn) const {
    if (turn == query.words.size()) return end_;
    const size_t i = backward_ ? query.words.size() - 1 - turn : turn;
    return query.spellings.empty() ? network_.target_units.Of(query.words[i])
                                   : network_.target_units.Of(query.words[i], query.spellings[i]);
  }

  uint32_t After(uint32_t prefix, UnitId unit) {
    const auto [entry, added] = children_.try_emplace({prefix, unit}, prefixes_.size());
    if (added)
      prefixes_.push_back({prefixes_[prefix].row, unit, LogProbability(prefixes_[prefix], unit)});
    return entry->second;
  }

  // For the active queries' prefixes that have no row yet.
  void ComputeStates() {
    fresh_.clear();
    for (const Query* query : active_) {
      Prefix& prefix = prefixes_[query->prefix];
      if (prefix.row != nullptr) continue;
      prefix.row = zeros_[0];
      fresh_.push_back(&prefix);
    }
    if (fresh_.empty()) return;
    ProjectInputs();
    const MatrixView rows = NewRows(fresh_.size(), row_width_);
    float* gates = Scratch(shape_.gates());
    for (size_t i = 0; i < rows.rows; ++i) {
      const float* before = fresh_[i]->before;
      std::copy_n(before + of_context_, shape_.gates(), gates);
      AddScaled(1, inputs_.at(fresh_[i]->unit), gates, shape_.gates());
      GruStep(gates, before + of_state_, before, rows[i], shape_.state);
      fresh_[i]->row = rows[i];
    }
    network_.maps[kDecoderState].Apply(rows.Columns(0, shape_.state),
                                       rows.Columns(of_state_, of_context_ - of_state_));
    for (size_t i = 0; i < rows.rows; ++i) {
      float* output = rows[i] + output_;
      Attend(output + shape_.output(), rows[i] + of_context_);
      AddScaled(1, rows[i] + of_context_ + shape_.gates(), output, shape_.output());
      ApplyTanh(output, shape_.output());
    }
    const MatrixView classes = rows.Columns(classes_, row_width_ - classes_);
    network_.maps[kClassMap].Apply(rows.Columns(output_, shape_.embedding), classes);
    for (size_t i = 0; i < rows.rows; ++i)
      fresh_[i]->class_total = LogSumOfFirst(classes[i], shape_.classes);
  }

  void ProjectInputs() {
    unseen_.clear();
    for (const Prefix* prefix : fresh_) {
      if (inputs_.try_emplace(prefix->unit).second) unseen_.push_back(prefix->unit);
    }
    if (unseen_.empty()) return;
    vectors_.Reshape(unseen_.size(), shape_.embedding);
    network_.target_vectors.Gather(unseen_, vectors_);
    const MatrixView rows = NewRows(unseen_.size(), shape_.gates());
    network_.maps[kDecoderInput].Apply(vectors_, rows);
    for (size_t i = 0; i < rows.rows; ++i) inputs_[unseen_[i]] = rows[i];
  }

  // Any values, which stay in place as long as this does.
  MatrixView NewRows(size_t count, size_t width) {
    void* values = rows_.allocate(count * width * sizeof(float), kKernelWidth * sizeof(float));
    return {static_cast<float*>(values), count, width, width};
  }

  float* Scratch(size_t size) {
    scratch_.resize(std::max(scratch_.size(), PadForKernels(size)));
    return scratch_.data();
  }

  void Attend(const float* query, float* of_context) {
    float* shares = Scratch(memory_.rows);
    DotRows(query, memory_.data, memory_.stride, memory_.rows, shape_.embedding, shares);
    for (size_t j = 0; j < memory_.rows; ++j) shares[j] *= kAttentionScale;
    SoftmaxOfFirst(shares, memory_.rows);
    attended_.resize(memory_.rows);
    size_t count = 0;
    for (uint32_t j = 0; j < memory_.rows; ++j) {
      attended_[count] = j;
      shares[count] = shares[j];
      count += shares[j] < kLeastAttention ? 0 : 1;
    }
    WeightedSumOfRows(memory_.Columns(shape_.embedding, memory_.columns - shape_.embedding),
                      {attended_.data(), count}, shares, of_context);
  }

  float LogProbability(const Prefix& prefix, UnitId unit) {
    const UnitMap& units = network_.target_units;
    const ClassId id = units.ClassOf(unit);
    const UnitId first = units.FirstIn(id);
    const size_t count = units.CountIn(id);
    float* scores = Scratch(count);
    network_.target_vectors.Dot(prefix.row + output_ + shape_.embedding, first, count, scores);
    for (size_t i = 0; i < count; ++i) scores[i] += units.priors()[first + i];
    const float own = prefix.row[classes_ + id] - prefix.class_total + scores[unit - first];
    const float log = own - LogSumOfFirst(scores, count);
    return std::isfinite(log) ? log : kLeastLogProbability;
  }

  const RecurrentNetwork& network_;
  const NetworkShape shape_;
  const bool backward_;
  const UnitId end_;
  // Where a prefix's row, which begins with its state, has kDecoderState's outputs, the output
  // layer among them, kContextMap's outputs and the classes' scores.
  const size_t of_state_, output_, of_context_, classes_, row_width_;
  const FloatMatrix zeros_;  // The row before the empty prefix.
  FloatMatrix memory_;
  std::vector<Prefix> prefixes_;
  absl::flat_hash_map<std::pair<uint32_t, UnitId>, uint32_t> children_;
  absl::flat_hash_map<UnitId, const float*> inputs_;  // kDecoderInput's outputs.
  std::pmr::monotonic_buffer_resource rows_{kFirstRowBytes};

  std::vector<Query*> active_;
  std::vector<Prefix*> fresh_;
  std::vector<UnitId> unseen_;
  std::vector<uint32_t> attended_;
  FloatMatrix vectors_;
  AlignedFloats scratch_;
};

}  // namespace

std::unique_ptr<PrefixScorer> ReadWithNetwork(const RecurrentNetwork& network,
                                              const Sentence& source, bool backward) {
  return std::make_unique<NetworkReader>(network, source, backward);
}

}  // namespace weft
