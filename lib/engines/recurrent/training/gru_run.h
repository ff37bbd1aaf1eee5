#ifndef WEFT_ENGINES_RECURRENT_TRAINING_GRU_RUN_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_GRU_RUN_H_

#include <cstdint>
#include <vector>

#include "engines/recurrent/training/weights.h"

namespace weft {

// A gated recurrent unit on a batch of sequences, forward and back. Its matrices have a row for
// each step of each sequence: first every sequence's step 0, longest sequence first, then step 1,
// and so on. So one step of the whole batch is one matrix product.
class GruRun {
 public:
  // `state_map` begins with a state's share of the next gates. Both maps must outlive this.
  GruRun(const AffineWeights& input_map, const AffineWeights& state_map)
      : input_map_(input_map), state_map_(state_map) {}

  // Lays the rows out, and zeroes the derivatives. No sequence is empty.
  void Start(const std::vector<size_t>& lengths);

  size_t steps() const { return starts_.size() - 1; }
  size_t Row(size_t sequence, size_t step) const { return starts_[step] + places_[sequence]; }
  size_t SequenceAt(size_t place) const { return order_[place]; }
  MatrixView AtStep(MatrixView matrix, size_t step) const {
    return matrix.Rows(starts_[step], starts_[step + 1] - starts_[step]);
  }

  // After `inputs` is filled: sets `gates`. The caller may add to a step's before it is taken.
  void ReadInputs(int threads) const { input_map_.Forward(inputs, gates, threads); }
  // Sets the step's `states` and `of_states`.
  void Forward(size_t step) const;

  // From the last step down, once the caller has added its share of the step's `d_states`, and has
  // replaced its own columns of `of_states` by their derivatives. It does the same for the rest of
  // them, and for `gates`.
  void Backward(size_t step);
  // After step 0: sets `d_inputs`, and adds to the maps' gradients.
  void Learn(int threads) const;

  // A name with d_ is for the derivatives of the loss by that matrix.
  FloatMatrix inputs, gates, states, of_states;
  FloatMatrix d_inputs, d_states;

 private:
  const AffineWeights& input_map_;
  const AffineWeights& state_map_;
  std::vector<size_t> order_;   // The sequences, longest first,
  std::vector<size_t> places_;  // and each one's place among them.
  std::vector<size_t> starts_;  // Each step's first row.
  FloatMatrix zeros_;           // Stand for the state before step 0,
  FloatMatrix ignored_;         // and take its derivatives.
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_GRU_RUN_H_
