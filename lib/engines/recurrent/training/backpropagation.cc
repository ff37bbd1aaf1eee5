// Backpropagation through time for the network of network.h, a batch of sentence pairs at once.
//
// Much of the time goes to moving values through the caches. So on the way back, the derivatives by
// the widest matrices are written over their values.

#include "engines/recurrent/training/backpropagation.h"

#include <algorithm>
#include <cmath>

#include "base/parallel/threads.h"
#include "engines/recurrent/training/dropout_mask.h"
#include "engines/recurrent/training/gru_run.h"

namespace weft {
namespace {

// Whole words are dropped too, at this share of the dropout (Gal and Ghahramani 2016).
constexpr float kWordDropout = 0.3F;

// Scores become the derivatives by them of the loss, which is minus the log probability of `right`.
float ToSoftmaxGradient(float* scores, size_t count, size_t right) {
  const float own = scores[right];
  const float loss = SoftmaxOfFirst(scores, count) - own;
  scores[right] -= 1;
  return loss;
}

void AddRow(const float* row, float* out, size_t size) { AddScaled(1, row, out, size); }

}  // namespace

class Backpropagation::Impl {
 public:
  explicit Impl(NetworkWeights& weights)
      : weights_(weights),
        maps_(weights.maps),
        shape_(weights.shape),
        width_(shape_.embedding),
        encoders_{{{maps_[kForwardInput], maps_[kForwardState]},
                   {maps_[kBackwardInput], maps_[kBackwardState]}}},
        decoder_(maps_[kDecoderInput], maps_[kDecoderState]) {
    const UnitMap& units = weights.units.target;
    for (UnitId unit = 0; unit < units.size(); ++unit)
      counts_.push_back(std::exp(units.priors()[unit]));
  }

  BatchLoss Run(absl::Span<const UnitPair> batch, const BatchSettings& settings) {
    batch_ = batch;
    settings_ = settings;
    random_ = Random(settings.seed);
    loss_ = {};
    for (AffineWeights& map : weights_.maps) map.Prepare(settings.precision);
    Encode();
    Decode();
    Predict();
    DecodeBackward();
    EncodeBackward();
    return loss_;
  }

 private:
  // Calls visit(the word's row, its row in the encoder) for each source word.
  template <typename Visit>
  void ForEachSourceRow(size_t encoder, Visit visit) const {
    for (size_t i = 0; i < batch_.size(); ++i) {
      const size_t size = batch_[i].source.size();
      for (size_t j = 0; j < size; ++j)
        visit(source_starts_[i] + j, encoders_[encoder].Row(i, encoder == 0 ? j : size - 1 - j));
    }
  }

  void Encode() {
    std::vector<size_t> lengths;
    source_starts_.clear();
    source_units_.clear();
    for (const UnitPair& pair : batch_) {
      lengths.push_back(pair.source.size());
      source_starts_.push_back(source_units_.size());
      source_units_.insert(source_units_.end(), pair.source.begin(), pair.source.end());
    }
    longest_source_ = *std::max_element(lengths.begin(), lengths.end());
    const size_t rows = source_units_.size();
    words_.Reshape(rows, width_);
    weights_.source.Compose(source_units_, words_);
    source_dropout_.Draw(words_, settings_.dropout, random_);
    source_dropout_.DropRows(kWordDropout * settings_.dropout, random_);
    source_dropout_.Apply(words_);
    const size_t half = shape_.state / 2;
    encoded_.Reshape(rows, shape_.state);
    ParallelFor(encoders_.size(), settings_.threads, [&](size_t e, int /*worker*/) {
      GruRun& run = encoders_[e];
      run.Start(lengths);
      ForEachSourceRow(
          e, [&](size_t word, size_t row) { std::copy_n(words_[word], width_, run.inputs[row]); });
      run.ReadInputs(1);
      for (size_t step = 0; step < run.steps(); ++step) run.Forward(step);
      ForEachSourceRow(e, [&](size_t word, size_t row) {
        std::copy_n(run.states[row], half, encoded_[word] + e * half);
      });
    });
    memory_.Reshape(rows, 2 * width_);
    d_memory_.Reset(rows, 2 * width_);
    maps_[kMemoryMap].Forward(encoded_, memory_, settings_.threads);
    for (size_t r = 0; r < rows; ++r) AddRow(words_[r], memory_[r] + width_, width_);
  }

  void EncodeBackward() {
    const size_t half = shape_.state / 2;
    maps_[kMemoryMap].Learn(encoded_, d_memory_, settings_.threads);
    d_encoded_.Reset(encoded_.rows, encoded_.columns);
    maps_[kMemoryMap].Backward(d_memory_, d_encoded_, settings_.threads);
    ParallelFor(encoders_.size(), settings_.threads, [&](size_t e, int /*worker*/) {
      GruRun& run = encoders_[e];
      ForEachSourceRow(e, [&](size_t word, size_t row) {
        AddRow(d_encoded_[word] + e * half, run.d_states[row], half);
      });
      for (size_t step = run.steps(); step-- > 0;) run.Backward(step);
      run.Learn(1);
    });
    const MatrixView d_words = d_memory_.Columns(width_, width_);
    for (size_t e = 0; e < encoders_.size(); ++e) {
      ForEachSourceRow(e, [&](size_t word, size_t row) {
        AddRow(encoders_[e].d_inputs[row], d_words[word], width_);
      });
    }
    source_dropout_.Apply(d_words);
    weights_.source.AddGradient(source_units_, d_words);
  }

  void Decode() {
    std::vector<size_t> lengths;
    for (const UnitPair& pair : batch_) lengths.push_back(pair.target.size());
    decoder_.Start(lengths);
    const size_t rows = decoder_.inputs.rows;
    read_.resize(rows);
    predicted_.resize(rows);
    for (size_t i = 0; i < batch_.size(); ++i) {
      const std::vector<UnitId>& target = batch_[i].target;
      for (size_t t = 0; t < target.size(); ++t) {
        read_[decoder_.Row(i, t)] = t == 0 ? target.back() : target[t - 1];
        predicted_[decoder_.Row(i, t)] = target[t];
      }
    }
    weights_.target.Compose(read_, decoder_.inputs);
    target_dropout_.Draw(decoder_.inputs, settings_.dropout, random_);
    target_dropout_.DropRows(kWordDropout * settings_.dropout, random_);
    target_dropout_.Apply(decoder_.inputs);
    decoder_.ReadInputs(settings_.threads);
    attention_.Reset(rows, PadForKernels(longest_source_));
    contexts_.Reset(rows, width_);
    of_contexts_.Reshape(rows, shape_.gates() + shape_.output());
    for (size_t step = 0; step < decoder_.steps(); ++step) {
      const MatrixView gates = decoder_.AtStep(decoder_.gates, step);
      for (size_t place = 0; step > 0 && place < gates.rows; ++place)
        AddRow(decoder_.AtStep(of_contexts_, step - 1)[place], gates[place], gates.columns);
      decoder_.Forward(step);
      for (size_t place = 0; place < gates.rows; ++place) Attend(decoder_.SequenceAt(place), step);
      maps_[kContextMap].Forward(decoder_.AtStep(contexts_, step),
                                 decoder_.AtStep(of_contexts_, step));
    }
  }

  void DecodeBackward() {
    d_contexts_.Reset(contexts_.rows, width_);
    // The derivatives take the place of the values, which are no longer needed.
    const MatrixView d_of_contexts = of_contexts_;
    MatrixView d_next_gates;
    for (size_t step = decoder_.steps(); step-- > 0;) {
      const MatrixView own = decoder_.AtStep(d_of_contexts, step);
      for (size_t place = 0; place < own.rows; ++place) {
        if (place < d_next_gates.rows) std::copy_n(d_next_gates[place], shape_.gates(), own[place]);
        if (place >= d_next_gates.rows) std::fill_n(own[place], shape_.gates(), 0.0F);
        std::copy_n(decoder_.AtStep(decoder_.of_states, step)[place] + shape_.gates(),
                    shape_.output(), own[place] + shape_.gates());
      }
      maps_[kContextMap].Backward(own, decoder_.AtStep(d_contexts_, step));
      for (size_t place = 0; place < own.rows; ++place)
        AttendBackward(decoder_.SequenceAt(place), step);
      decoder_.Backward(step);
      d_next_gates = decoder_.AtStep(decoder_.gates, step);
    }
    maps_[kContextMap].Learn(contexts_, d_of_contexts, settings_.threads);
    decoder_.Learn(settings_.threads);
    target_dropout_.Apply(decoder_.d_inputs);
    weights_.target.AddGradient(read_, decoder_.d_inputs);
  }

  size_t QueryColumn() const { return shape_.gates() + shape_.output(); }

  void Attend(size_t sentence, size_t step) {
    const size_t row = decoder_.Row(sentence, step);
    const MatrixView memory =
        memory_.Rows(source_starts_[sentence], batch_[sentence].source.size());
    float* shares = attention_[row];
    DotRows(decoder_.of_states[row] + QueryColumn(), memory.data, memory.stride, memory.rows,
            width_, shares);
    for (size_t j = 0; j < memory.rows; ++j) shares[j] *= kAttentionScale;
    SoftmaxOfFirst(shares, memory.rows);
    AddWeightedRows(shares, 1, memory.Columns(width_, width_), contexts_[row]);
  }

  void AttendBackward(size_t sentence, size_t step) {
    const size_t row = decoder_.Row(sentence, step);
    const size_t size = batch_[sentence].source.size();
    const MatrixView memory = memory_.Rows(source_starts_[sentence], size);
    const MatrixView d_memory = d_memory_.Rows(source_starts_[sentence], size);
    const float* shares = attention_[row];
    d_scores_.resize(size);
    DotRows(d_contexts_[row], memory.data + width_, memory.stride, size, width_, d_scores_.data());
    float mean = 0;
    for (size_t j = 0; j < size; ++j) mean += shares[j] * d_scores_[j];
    for (size_t j = 0; j < size; ++j) d_scores_[j] = shares[j] * (d_scores_[j] - mean);
    Guide(batch_[sentence].links, step, shares);
    for (float& slope : d_scores_) slope *= kAttentionScale;
    float* query = decoder_.of_states[row] + QueryColumn();
    AddOuterProduct(d_scores_.data(), query, d_memory.Columns(0, width_));
    std::fill_n(query, width_, 0.0F);
    AddWeightedRows(d_scores_.data(), 1, memory.Columns(0, width_), query);
    AddOuterProduct(shares, d_contexts_[row], d_memory.Columns(width_, width_));
  }

  // The loss is minus the log of the attention on the word's links, together.
  void Guide(const Links& links, size_t step, const float* shares) {
    const auto is_own = [step](Link link) { return static_cast<size_t>(link.target) == step; };
    float linked = 0;
    for (const Link link : links) linked += is_own(link) ? shares[link.source] : 0;
    if (linked == 0) return;
    loss_.attention -= settings_.guidance * std::log(linked);
    for (size_t j = 0; j < d_scores_.size(); ++j) d_scores_[j] += settings_.guidance * shares[j];
    for (const Link link : links) {
      if (is_own(link)) d_scores_[link.source] -= settings_.guidance * shares[link.source] / linked;
    }
  }

  // The output layer, forward and back.
  void Predict() {
    const size_t rows = predicted_.size();
    const size_t size = shape_.output();
    const MatrixView squashed = decoder_.of_states.Columns(shape_.gates(), size);
    outputs_.Reshape(rows, size);
    for (size_t r = 0; r < rows; ++r) {
      AddRow(of_contexts_[r] + shape_.gates(), squashed[r], size);
      ApplyTanh(squashed[r], size);
      std::copy_n(squashed[r], size, outputs_[r]);
    }
    output_dropout_.Draw(outputs_, settings_.dropout, random_);
    output_dropout_.Apply(outputs_);
    d_outputs_.Reset(rows, size);
    const MatrixView d_outputs = d_outputs_;
    std::vector<std::vector<size_t>> rows_by_class(shape_.classes);
    scores_.Reshape(rows, shape_.SizeOf(kClassMap).second);
    maps_[kClassMap].Forward(outputs_.Columns(0, width_), scores_, settings_.threads);
    for (size_t r = 0; r < rows; ++r) {
      const ClassId id = weights_.units.target.ClassOf(predicted_[r]);
      rows_by_class[id].push_back(r);
      loss_.words += ToSoftmaxGradient(scores_[r], shape_.classes, id);
      std::fill(scores_[r] + shape_.classes, scores_[r] + scores_.columns, 0);
    }
    maps_[kClassMap].Backward(scores_, d_outputs.Columns(0, width_), settings_.threads);
    maps_[kClassMap].Learn(outputs_.Columns(0, width_), scores_, settings_.threads);
    for (ClassId id = 0; id < shape_.classes; ++id)
      PredictInClass(id, rows_by_class[id], d_outputs);

    output_dropout_.Apply(d_outputs);
    for (size_t r = 0; r < rows; ++r) TanhBackward(d_outputs[r], squashed[r], size);
  }

  // The units of the class that compete with the rows' own, each with its bias. One that is drawn
  // with a chance p counts 1 / p times, which keeps the softmax' sum right on average.
  void DrawRivals(ClassId id, const std::vector<size_t>& rows) {
    const UnitMap& units = weights_.units.target;
    const UnitId first = units.FirstIn(id);
    chances_.resize(units.CountIn(id));
    for (size_t m = 0; m < chances_.size(); ++m)
      chances_[m] = std::min(1.0F, counts_[first + m] * settings_.chance_per_count);
    for (const size_t row : rows) chances_[predicted_[row] - first] = 1;
    rivals_.clear();
    biases_.clear();
    for (size_t m = 0; m < chances_.size(); ++m) {
      if (random_.Uniform() >= chances_[m]) continue;
      rivals_.push_back(first + m);
      biases_.push_back(units.priors()[first + m] - std::log(chances_[m]));
    }
  }

  void PredictInClass(ClassId id, const std::vector<size_t>& rows, MatrixView d_outputs) {
    if (rows.empty()) return;
    DrawRivals(id, rows);
    const size_t count = rivals_.size();
    if (count == 1) return;
    members_.Reshape(count, width_);
    weights_.target.Compose(rivals_, members_);
    picked_.Reshape(rows.size(), width_);
    scores_.Reshape(rows.size(), PadForKernels(count));
    for (size_t i = 0; i < rows.size(); ++i) {
      std::copy_n(outputs_[rows[i]] + width_, width_, picked_[i]);
      DotRows(picked_[i], members_.data, width_, count, width_, scores_[i]);
      for (size_t m = 0; m < count; ++m) scores_[i][m] += biases_[m];
      const auto own = std::lower_bound(rivals_.begin(), rivals_.end(), predicted_[rows[i]]);
      loss_.words += ToSoftmaxGradient(scores_[i], count, own - rivals_.begin());
      AddWeightedRows(scores_[i], 1, members_, d_outputs[rows[i]] + width_);
    }
    members_.Reset(count, width_);
    for (size_t m = 0; m < count; ++m)
      AddWeightedRows(scores_.data + m, scores_.stride, picked_, members_[m]);
    weights_.target.AddGradient(rivals_, members_);
  }

  NetworkWeights& weights_;
  const std::array<AffineWeights, kNetworkMaps>& maps_;
  const NetworkShape shape_;
  const size_t width_;
  std::vector<float> counts_;  // Of the target units.

  absl::Span<const UnitPair> batch_;
  BatchSettings settings_;
  Random random_{0};
  BatchLoss loss_;
  DropoutMask source_dropout_, target_dropout_, output_dropout_;

  // These have a row for each source word, sentence by sentence.
  std::vector<size_t> source_starts_;
  size_t longest_source_ = 0;
  std::vector<UnitId> source_units_;
  FloatMatrix words_, encoded_, d_encoded_;
  FloatMatrix memory_, d_memory_;  // A key, then a value.
  std::array<GruRun, 2> encoders_;

  // These have the decoder's rows.
  GruRun decoder_;
  std::vector<UnitId> read_, predicted_;
  FloatMatrix attention_, contexts_, d_contexts_, of_contexts_, outputs_, d_outputs_;

  std::vector<UnitId> rivals_;
  std::vector<float> d_scores_, chances_, biases_;
  FloatMatrix scores_, members_, picked_;
};

Backpropagation::Backpropagation(NetworkWeights& weights)
    : impl_(std::make_unique<Impl>(weights)) {}

Backpropagation::~Backpropagation() = default;

BatchLoss Backpropagation::Run(absl::Span<const UnitPair> batch, const BatchSettings& settings) {
  return impl_->Run(batch, settings);
}

}  // namespace weft
